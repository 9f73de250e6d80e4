#include "jobs/code/Review.h"

#include "exchange/Gather.h"
#include "jobs/code/Chance.h"
#include "jobs/code/Copies.h"
#include "kernels/Slabs.h"
#include "kernels/Loops.h"

#include <cmath>
#include <iomanip>
#include <sstream>

namespace dicodile
{
namespace
{
/** Of 25 atoms, at most 1 was a copy on photographs and scans, and up to 12 on a few planted patterns. */
constexpr double ManyCopies = 0.25;
/** Smaller atoms have too few shapes to differ. */
constexpr int LeastPixelsToDiffer = 16;
/** The pairs among more would take noticeable time. */
constexpr std::size_t MostAtomsToCompare = 64;

/** Weighted sums over one channel, about its running mean, so that an offset costs no digits. */
struct Moments
{
  double weight = 0;
  double mean = 0;
  double squares = 0;

  void
  Include(const Moments & other)
  {
    if (other.weight > 0)
    {
      const double share = other.weight / (weight + other.weight);
      squares += other.squares + (other.mean - mean) * (other.mean - mean) * weight * share;
      mean += (other.mean - mean) * share;
      weight += other.weight;
    }
  }
};

/** Collective. The weighted sum of the squared distances from each channel's mean. */
double
SumOfDeviations(const std::vector<ImageView> & views,
                const std::vector<Share> &     shares,
                const std::vector<double> &    channelNoise,
                const Team &                   team)
{
  const int            channels = views.front().channels;
  std::vector<Moments> own(channels);
  team.Together([&] {
    std::vector<float> values;
    std::vector<float> precisions;
    for (std::size_t image = 0; image < views.size(); ++image)
    {
      ForEachBand(views[image], shares[image].piece, [&](const ImageView & view, const Box & band) {
        values.resize(band.Count() * channels);
        precisions.assign(values.size(), 1);
        view.Read(band, values.data());
        if (view.HasPrecisions())
        {
          view.ReadPrecisions(band, precisions.data());
        }
        for (std::size_t first = 0; first < values.size(); first += channels)
        {
          for (std::size_t channel = 0, at = first; channel < own.size(); ++channel, ++at)
          {
            own[channel].Include(
              { std::isnan(values[at]) ? 0 : precisions[at] * view.precisionUnit, values[at] * view.unit });
          }
        }
      });
    }
  });
  std::vector<Moments> all(channels);
  for (const std::vector<Moments> & ofRank : GatherEach(team, own))
  {
    for (int channel = 0; channel < channels; ++channel)
    {
      all[channel].Include(ofRank[channel]);
    }
  }
  double sum = 0;
  for (int channel = 0; channel < channels; ++channel)
  {
    const double noise = channelNoise.empty() ? 1 : channelNoise[channel];
    sum += noise > 0 ? all[channel].squares / noise / noise : 0;
  }
  return sum;
}

/** The sizes of the brightest pixel, and of the brightest that has a neighbour as bright along each axis. */
struct Brightest
{
  double any = 0;
  Index  place{};
  double supported = 0;
};

/** Collective. */
Brightest
FindBrightest(const std::vector<ImageView> & views, const std::vector<Share> & shares, const Team & team)
{
  Brightest own;
  team.Together([&] {
    std::vector<float> values;
    for (std::size_t image = 0; image < views.size(); ++image)
    {
      const auto search = [&](const ImageView & view, const Box & band) {
        const Box box = Near(band, Ones).Intersection(shares[image].needed);
        values.resize(box.Count() * view.channels);
        view.Read(box, values.data());
        const auto sizeAt = [&](const Index & at) {
          return box.Contains(at)
                   ? view.unit * loops::FindRange(&values[box.Offset(at) * view.channels], view.channels).largest
                   : 0;
        };
        ForEachIndex(band, [&](const Index & at) {
          double size = sizeAt(at);
          if (size > own.any)
          {
            own.any = size;
            own.place = at;
          }
          for (int axis = 0; axis < MaximumAxes && size > own.supported; ++axis)
          {
            const Index step = PerAxis([&](int along) { return along == axis ? 1 : 0; });
            if (view.size[axis] > 1)
            {
              size = std::min(size, std::max(sizeAt(Add(at, step)), sizeAt(Subtract(at, step))));
            }
          }
          own.supported = std::max(own.supported, size);
        });
      };
      ForEachBand(views[image], shares[image].piece, search, Ones);
    }
  });
  Brightest all;
  for (const Brightest & ofRank : GatherEach(team, own))
  {
    if (ofRank.any > all.any)
    {
      all.any = ofRank.any;
      all.place = ofRank.place;
    }
    all.supported = std::max(all.supported, ofRank.supported);
  }
  return all;
}

/** Whether nine tenths of its energy are its channels' means. A window tapers it, so then only the middle counts. */
bool
IsFlat(const Dictionary & dictionary, int atom, bool window)
{
  const Box   whole{ {}, dictionary.atomSize };
  const Index inset = PerAxis([&](int axis) { return window ? -whole.upper[axis] / 4 : 0; });
  const Box   box = whole.Grown(inset, inset);
  double      ofMeans = 0;
  double      energy = 0;
  for (int channel = 0; channel < dictionary.channels; ++channel)
  {
    double sum = 0;
    ForEachIndex(box, [&](const Index & at) {
      const double value = dictionary.Atom(atom)[whole.Offset(at) * dictionary.channels + channel];
      sum += value;
      energy += value * value;
    });
    ofMeans += sum * sum / static_cast<double>(box.Count());
  }
  return ofMeans > 0.9 * energy;
}

/** Whether most of its energy lies near its peak, and that in the outer quarter on some axis. */
bool
HasDrifted(const Dictionary & dictionary, int atom)
{
  const Box           whole{ {}, dictionary.atomSize };
  std::vector<double> energies(whole.Count());
  for (std::size_t pixel = 0; pixel < energies.size(); ++pixel)
  {
    energies[pixel] = loops::SumOfSquares(dictionary.Atom(atom) + pixel * dictionary.channels, dictionary.channels);
  }
  const Index peak = IndexAt(whole, std::max_element(energies.begin(), energies.end()) - energies.begin());
  double      near = 0;
  ForEachIndex(Around(peak, PerAxis([&](int axis) { return whole.upper[axis] / 4; })).Intersection(whole),
               [&](const Index & at) { near += energies[whole.Offset(at)]; });
  const Index atEdge = PerAxis([&](int axis) {
    const double side = whole.upper[axis];
    return side >= 6 && std::abs(peak[axis] - (side - 1) / 2) > side / 4 ? 1 : 0;
  });
  return atEdge != Index{} && near > 0.7 * std::accumulate(energies.begin(), energies.end(), 0.0);
}

/** The fraction of all use that goes to atoms of which `holds` is true. */
template <typename TPredicate>
double
ShareOfUse(const std::vector<double> & use, const TPredicate & holds)
{
  double part = 0;
  for (std::size_t atom = 0; atom < use.size(); ++atom)
  {
    part += holds(static_cast<int>(atom)) ? use[atom] : 0;
  }
  return part / std::accumulate(use.begin(), use.end(), 0.0);
}

std::string
Advise(const LearningResult &         result,
       double                         density,
       const Problem &                problem,
       const std::vector<ImageView> & views,
       const std::vector<Share> &     shares)
{
  const auto &       options = problem.options.As<LearningOptions>();
  const Dictionary & atoms = result.dictionary;
  std::ostringstream text;
  text << std::setprecision(3);
  // The pass over the pixels is spared unless the code is nearly empty.
  if (!options.lambda && !options.significance && !views.front().HasPrecisions() &&
      (result.activationCount < 100 || density < 2e-4))
  {
    if (const Brightest found = FindBrightest(views, shares, problem.team);
        found.supported > 0 && found.any * std::min(options.regularization, 0.1) > found.supported / 2)
    {
      text << "the lone pixel at (";
      for (int axis = 0; axis < MaximumAxes && (axis == 0 || views.front().size[axis] > 1 || views.front().size[2] > 1);
           ++axis)
      {
        text << (axis > 0 ? ", " : "") << found.place[axis];
      }
      text << "), perhaps a hot one, set lambda so high that little else is coded; hide it with a mask ("
           << Spell(problem.frontEnd, "mask") << "), or set lambda by the noise ("
           << Spell(problem.frontEnd, "significance", "5") << ")";
      return text.str();
    }
  }
  if (Volume(atoms.atomSize) >= 8 && problem.HighPass() == 0 &&
      ShareOfUse(result.use, [&](int atom) { return IsFlat(atoms, atom, options.window); }) > 0.5)
  {
    text << "the atoms that are used most are flat, and draw the background; take it off with a high-pass ("
         << Spell(problem.frontEnd, "high_pass", Figure{ {}, HighPassFor(atoms.atomSize) }.Text()) << ")";
  }
  else if (!options.centredAtoms && ShareOfUse(result.use, [&](int atom) { return HasDrifted(atoms, atom); }) > 0.2)
  {
    text << "much-used patterns lie at the edge of their atoms, so they are cut off and their positions are biased; "
            "ask for centred atoms ("
         << SpellOn(problem.frontEnd, "centred_atoms") << ")";
  }
  return text.str();
}

/** Collective. Says so if the atoms should not be taken for the patterns in the images. */
std::string
DoubtPatterns(const LearningResult & result, const Problem & problem, const SharedImages & images)
{
  const std::string discover = SpellOn(problem.frontEnd, "discover");
  if (DoesNoBetterThanOnNoise(result, images))
  {
    return "the atoms do no better than they would on noise, so they need not be patterns, whatever variance they "
           "explain; " +
           discover + " keeps only patterns that recur";
  }
  // Flat atoms have their own advice.
  const Dictionary & atoms = result.dictionary;
  std::vector<int>   used;
  for (int atom = 0; atom < atoms.atoms && used.size() < MostAtomsToCompare; ++atom)
  {
    if (result.use[atom] > 0 && !IsFlat(atoms, atom, problem.options.As<LearningOptions>().window))
    {
      used.push_back(atom);
    }
  }
  const int copies = Volume(atoms.atomSize) >= LeastPixelsToDiffer ? CountCopies(atoms, used) : 0;
  if (copies > 1 && copies >= ManyCopies * std::min<double>(atoms.atoms, MostAtomsToCompare))
  {
    return std::to_string(copies) + " of the " + std::to_string(atoms.atoms) +
           " atoms are shifted copies of others, so there are fewer patterns than atoms; " + discover +
           " finds each pattern once, and their number";
  }
  return "";
}

/** Collective. */
std::vector<double>
CountOccurrences(const LearningResult & result, const SharedImages & images)
{
  std::vector<double> own(result.dictionary.atoms);
  for (std::size_t image = 0, at = 0; image < result.imageEnds.size(); ++image)
  {
    for (; at < result.imageEnds[image]; ++at)
    {
      const Activation & activation = result.activations[at];
      own[activation.atom] += images.Owns(image, activation.corner, result.dictionary) ? 1 : 0;
    }
  }
  return SumOverRanks(images.team, own);
}
} // namespace

LearningFigures
Review(LearningResult &               result,
       const Problem &                problem,
       const std::vector<ImageView> & views,
       const std::vector<Share> &     shares)
{
  const double    deviations = SumOfDeviations(views, shares, result.certificate.channelNoise, problem.team);
  const double    explained = 1 - 2 * result.misfit / deviations;
  LearningFigures figures{ result.costs, explained > 0 ? explained : 0 };
  figures.density = static_cast<double>(result.activationCount) /
                    std::accumulate(views.begin(), views.end(), 0.0, [](double sum, const ImageView & view) {
                      return sum + static_cast<double>(Volume(view.size));
                    });
  figures.unusedAtoms = static_cast<int>(std::count(result.use.begin(), result.use.end(), 0.0));
  const SharedImages images{ views, shares, problem.team };
  figures.occurrences = CountOccurrences(result, images);
  if (result.activationCount == 0 || problem.options.As<LearningOptions>().discover)
  {
    return figures;
  }
  for (const std::string & advice :
       { Advise(result, figures.density, problem, views, shares), DoubtPatterns(result, problem, images) })
  {
    if (!advice.empty())
    {
      result.Warn(advice);
    }
  }
  return figures;
}
} // namespace dicodile
