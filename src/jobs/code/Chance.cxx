#include "jobs/code/Chance.h"

#include "exchange/Gather.h"

#include <cmath>
#include <numeric>

namespace dicodile
{
namespace
{
/** The mean size of a Gaussian over its standard deviation, which is the root of 2 / pi (Geary, Biometrika, 1935). */
constexpr double GaussianRatio = 0.7979;
/** The responses to atoms that were learned from noise lay within 0.022 of that in the runs below. A sine's are 0.10
 * above, and those of sparse patterns mostly 0.05 or more below. */
constexpr double RatioTolerance = 0.03;
/** The ratio of n samples scatters by 0.21 / sqrt(n), so these leave it well within the tolerance. */
constexpr int Places = 1024;
constexpr int PlacesForDifferences = 64;
constexpr int ValuesForDifferences = 8192;
/** Of each atom. More would find fainter patterns, but each costs a read under a budget. */
constexpr std::size_t BestMatches = 48;
/** The atoms come in the order of their use, and this many bound the time. */
constexpr int MostAtoms = 64;
/** Fitting an atom to noise gains in proportion to its number of values. For each value, 14 runs on noise of 1 to 3
 * axes gained at most 0.93, and planted patterns whose responses pass for Gaussian gained 2.1 or more. */
constexpr double GainOfFitting = 1.5;

struct Spread
{
  double mean = 0;
  double deviation = 0;
  /** The mean distance from the mean, over the deviation; 0 if the values do not vary. */
  double ratio = 0;
};

Spread
SpreadOf(const std::vector<double> & values)
{
  const auto   count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double       sizes = 0;
  for (const double value : values)
  {
    sizes += std::abs(value - mean) / count;
  }
  if (!(sizes > 0))
  {
    return {};
  }
  // In units of the mean size, so that no square overflows.
  double squares = 0;
  for (const double value : values)
  {
    squares += std::pow((value - mean) / sizes, 2) / count;
  }
  return { mean, sizes * std::sqrt(squares), 1 / std::sqrt(squares) };
}

double
CountPixels(const SharedImages & images)
{
  return std::accumulate(images.views.begin(), images.views.end(), 0.0, [](double sum, const ImageView & view) {
    return sum + static_cast<double>(Volume(view.size));
  });
}

/** Visits the pixels under an atom at this rank's share of some random places, unless most of them are missing. */
template <typename TVisitor>
void
ForEachRandomPatch(const Dictionary & atoms, const SharedImages & images, int places, const TVisitor & visit)
{
  const double  pixels = CountPixels(images);
  std::uint64_t bits = 0;
  std::size_t   image = 0;
  auto          passed = static_cast<double>(Volume(images.views.front().size));
  for (int place = 0; place < places; ++place)
  {
    while (passed < (place + 0.5) / places * pixels)
    {
      passed += static_cast<double>(Volume(images.views[++image].size));
    }
    Index corner{};
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      bits = Scramble(bits);
      corner[axis] = static_cast<int>(bits % std::max(1, images.views[image].size[axis] - atoms.atomSize[axis] + 1));
    }
    if (images.Owns(image, corner, atoms))
    {
      const std::vector<double> patch = images.Cut(image, corner, atoms, true);
      const std::size_t         missing =
        std::count_if(patch.begin(), patch.end(), [](double value) { return std::isnan(value); });
      if (2 * missing <= patch.size())
      {
        visit(patch);
      }
    }
  }
}

/** Collective. It reads few patches, and clears nearly all real data. */
bool
HasGaussianDifferences(const Dictionary & atoms, const SharedImages & images)
{
  const int places =
    std::clamp(ValuesForDifferences / static_cast<int>(Volume(atoms.atomSize)), PlacesForDifferences, Places);
  const Box  whole{ {}, atoms.atomSize };
  const auto axis = std::max_element(whole.upper.begin(), whole.upper.end()) - whole.upper.begin();
  Index      step{};
  step[axis] = 1;
  // The channels may differ in their noise, so the middle one stands for all.
  std::vector<double> differences;
  images.team.Together([&] {
    ForEachRandomPatch(atoms, images, places, [&](const std::vector<double> & patch) {
      const auto valueAt = [&](const Index & at) {
        return patch[whole.Offset(at) * atoms.channels + atoms.channels / 2];
      };
      ForEachIndex({ step, whole.upper }, [&](const Index & at) {
        if (const double difference = valueAt(at) - valueAt(Subtract(at, step)); !std::isnan(difference))
        {
          differences.push_back(difference);
        }
      });
    });
  });
  return std::abs(SpreadOf(GatherItems(images.team, std::move(differences))).ratio - GaussianRatio) < RatioTolerance;
}

double
ResponseTo(const float * atom, const std::vector<double> & patch)
{
  double sum = 0;
  for (std::size_t at = 0; at < patch.size(); ++at)
  {
    sum += std::isnan(patch[at]) ? 0 : atom[at] * patch[at];
  }
  return sum;
}

/** Collective. Of each of the first atoms' responses, at random places. */
std::vector<Spread>
SpreadsOfResponses(const Dictionary & atoms, const SharedImages & images)
{
  std::vector<std::vector<double>> responses(std::min(atoms.atoms, MostAtoms));
  images.team.Together([&] {
    ForEachRandomPatch(atoms, images, Places, [&](const std::vector<double> & patch) {
      for (std::size_t atom = 0; atom < responses.size(); ++atom)
      {
        responses[atom].push_back(ResponseTo(atoms.Atom(static_cast<int>(atom)), patch));
      }
    });
  });
  std::vector<Spread> spreads;
  spreads.reserve(responses.size());
  for (std::vector<double> & own : responses)
  {
    // An atom that was cut from noise matches that one place, which in a small image is likely to be drawn.
    std::vector<double> all = GatherItems(images.team, std::move(own));
    if (!all.empty())
    {
      const double largest =
        *std::max_element(all.begin(), all.end(), [](double a, double b) { return std::abs(a) < std::abs(b); });
      all.erase(std::remove(all.begin(), all.end(), largest), all.end());
    }
    spreads.push_back(SpreadOf(all));
  }
  return spreads;
}

/** Collective. The largest, over the atoms, of the sum of z^2 - 2 log(pixels) over an atom's best matches, where z is
 * the response in standard deviations. Noise alone hardly ever gives a fixed atom a positive term. The very best
 * match does not count, since the atom may have been cut from there. */
double
LargestGain(const LearningResult & result, const SharedImages & images, const std::vector<Spread> & spreads)
{
  const Dictionary & atoms = result.dictionary;
  Shortlist          shortlist(atoms, images, Shortlist::Order::Strongest, BestMatches);
  for (std::size_t image = 0, at = 0; image < result.imageEnds.size(); ++image)
  {
    for (; at < result.imageEnds[image]; ++at)
    {
      shortlist.Offer({ result.activations[at], image });
    }
  }
  const auto          best = shortlist.Gather();
  const double        byChance = 2 * std::log(CountPixels(images));
  std::vector<double> gains(spreads.size());
  images.team.Together([&] {
    for (std::size_t atom = 0; atom < spreads.size(); ++atom)
    {
      std::vector<Occurrence> events;
      ChooseApart(best[atom], atoms.atomSize, BestMatches, events);
      for (std::size_t event = 1; event < events.size(); ++event)
      {
        const auto & [activation, image] = events[event];
        if (spreads[atom].deviation > 0 && images.Owns(image, activation.corner, atoms))
        {
          const double response =
            ResponseTo(atoms.Atom(activation.atom), images.Cut(image, activation.corner, atoms, true));
          gains[atom] +=
            std::max(0.0, std::pow((response - spreads[atom].mean) / spreads[atom].deviation, 2) - byChance);
        }
      }
    }
  });
  const std::vector<double> sums = SumOverRanks(images.team, gains);
  return *std::max_element(sums.begin(), sums.end());
}
} // namespace

bool
DoesNoBetterThanOnNoise(const LearningResult & result, const SharedImages & images)
{
  const Dictionary & atoms = result.dictionary;
  if (!HasGaussianDifferences(atoms, images))
  {
    return false;
  }
  const std::vector<Spread> spreads = SpreadsOfResponses(atoms, images);
  double                    ratio = 0;
  double                    use = 0;
  for (std::size_t atom = 0; atom < spreads.size(); ++atom)
  {
    ratio += result.use[atom] * spreads[atom].ratio;
    use += result.use[atom];
  }
  return std::abs(ratio / use - GaussianRatio) < RatioTolerance &&
         LargestGain(result, images, spreads) < GainOfFitting * static_cast<double>(atoms.ValuesPerAtom());
}
} // namespace dicodile
