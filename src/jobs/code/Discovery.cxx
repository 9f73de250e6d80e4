#include "jobs/code/Discovery.h"

#include "coding/Driver.h"
#include "discovery/Constants.h"
#include "discovery/Search.h"
#include "discovery/Thinning.h"
#include "exchange/Gather.h"
#include "jobs/code/DiscoveryCheckpoint.h"
#include "jobs/code/DiscoverySample.h"

#include <chrono>
#include <cmath>

namespace dicodile
{
namespace
{
using namespace discovery;

/** Collective. */
std::int64_t
CountAllDefects(const Run & run, const FieldScale & scale)
{
  std::int64_t own = 0;
  run.team.Together([&] {
    for (std::size_t image = 0; image < run.images.size(); ++image)
    {
      own += CountDefects(run.images[image]->View(), run.demand.shares[image].piece, scale);
    }
  });
  return SumOverRanks(run.team, std::vector{ own }).front();
}

SearchState
SearchSample(const Run & run, DiscoverySample & sample, LearningOptions options)
{
  SearchState state{ { { run.problem.AtomSize(), sample.pixels.channels, 0, {} }, {}, false } };
  if (const std::optional<Dictionary> & given = options.initialDictionary)
  {
    const Patterns all{ *given, {}, false };
    for (int atom = 0; atom < given->atoms; ++atom)
    {
      if (EnergyOf(all.Atom(atom)) > 0)
      {
        state.patterns.Append(all.Atom(atom));
      }
    }
  }
  if (options.lambda)
  {
    *options.lambda /= LambdaInThresholds * sample.scale.unit * sample.scale.precision;
  }
  options.allowance.bytes /= 2;
  const DiscoveryCheckpoint checkpoint(options, sample, run.problem.HighPass(), state);
  if (state.ending != Ending::Converged)
  {
    Field field(std::move(sample.pixels), std::exchange(sample.precisions, {}), run.problem.HighPass());
    state = Search(std::move(field), state, options, [&](const SearchState & reached) { checkpoint.Save(reached); });
  }
  if (state.ending == Ending::Converged)
  {
    checkpoint.Save(state);
  }
  return state;
}

/** The occurrences that are centred in this rank's piece of an image, and half the weighted sum of the squares that
 * they leave there. */
struct Occurrences
{
  Occurrences(const Run &                     run,
              std::size_t                     image,
              const Patterns &                patterns,
              const FieldScale &              scale,
              const std::vector<Activation> & candidates)
  {
    const ImageView &  view = run.images[image]->View();
    const Share &      share = run.demand.shares[image];
    const Dictionary & atoms = patterns.atoms;
    if (share.piece.Empty())
    {
      return;
    }
    const Index halo = PerAxis([&](int axis) { return HaloInAtoms * atoms.atomSize[axis]; });
    const Grid  cores = EvenGrid(
      share.piece, PerAxis([&](int axis) { return WindowInAtoms.For(atoms.atomSize) * atoms.atomSize[axis]; }));
    const Buckets<Activation> buckets(Grid(Near({ {}, view.size }, atoms.atomSize), cores.BlockSize()), candidates);
    std::vector<std::vector<Activation>> found(cores.Count());
    std::vector<double>                  misfits(cores.Count());
    std::atomic<std::size_t>             next = 0;
    WorkerPool({}, run.problem.options.As<RunOptions>().threads, run.MostThreads()).Run([&](Exchange &) {
      for (std::size_t number = next++; number < cores.Count(); number = next++)
      {
        const Box               core = cores.Block(number);
        const Box               box = Near(core, halo).Intersection(share.needed);
        Field                   field = FieldOf(view, box, scale, run.problem.HighPass());
        std::vector<Activation> near;
        buckets.ForEachIn(box.Grown(atoms.Reach(), {}), [&](const Activation & own) {
          near.push_back({ own.corner, own.atom, own.value / scale.unit });
        });
        const std::vector<Activation> thinned = FinalOccurrences(field, patterns, near);
        misfits[number] =
          EnergyOf(Cut(field.Evened(field.residual), core)) / 2 * scale.unit * scale.unit * scale.precision;
        for (const Activation & own : thinned)
        {
          if (core.Contains(Add(own.corner, atoms.Half())))
          {
            found[number].push_back({ own.corner, own.atom, own.value * scale.unit });
          }
        }
      }
    });
    std::for_each(
      found.begin(), found.end(), [&](const auto & some) { list.insert(list.end(), some.begin(), some.end()); });
    misfit = std::accumulate(misfits.begin(), misfits.end(), 0.0);
  }

  std::vector<Activation> list;
  double                  misfit = 0;
};

/** Collective. Adds other ranks' occurrences: those within an atom of this rank's piece, or if gathered all. */
void
AddOthers(const Run & run, std::size_t image, const Dictionary & atoms, bool gather, std::vector<Activation> & own)
{
  const Box &             piece = run.demand.shares[image].piece;
  const Box               inner = piece.Grown(Subtract({}, atoms.atomSize), Subtract({}, atoms.atomSize));
  const auto              centreOf = [&](const Activation & one) { return Add(one.corner, atoms.Half()); };
  std::vector<Activation> sent;
  std::copy_if(own.begin(), own.end(), std::back_inserter(sent), [&](const Activation & one) {
    return gather || !inner.Contains(centreOf(one));
  });
  for (const Activation & one : GatherItems(run.team, std::move(sent)))
  {
    if (!piece.Contains(centreOf(one)) && (gather || Near(piece, atoms.atomSize).Contains(centreOf(one))))
    {
      own.push_back(one);
    }
  }
  SortByPlace(own);
}

/** Collective. Codes one more image, and adds its occurrences and its certificate to the result. */
void
AddImage(const Run &        run,
         std::size_t        image,
         const Patterns &   patterns,
         const FieldScale & scale,
         bool               hasDefects,
         CodingOptions      options,
         LearningResult &   result)
{
  const bool gather = std::exchange(options.gather, false);
  options.checkpoint.clear();
  options.timeLimit = INFINITY;
  patterns.SetPenalty(options, scale.unit * scale.precision);
  // An atom of zeros stands for no pattern. Its code is empty, which is optimal.
  const bool   isEmpty = EnergyOf(patterns.Atom(0)) == 0;
  CodingResult coded{
    {}, 0, { options.lambda.value_or(0), 0, 0, 0, 0, true }, Ending::NothingToCode, {}, run.team.Size()
  };
  if (!isEmpty)
  {
    const ImageView & view = run.images[image]->View();
    coded = Encode(hasDefects ? WithoutDefects(view, scale) : view, patterns.atoms, options, {}, run.team);
  }
  Certificate &       all = result.certificate;
  const Certificate & own = coded.certificate;
  all = { own.lambda,
          std::max(all.lambdaMax, own.lambdaMax),
          all.cost + own.cost,
          std::max(all.dualityGap, own.dualityGap),
          std::max(all.violation, own.violation),
          own.converged && (image == 0 || all.converged) };
  result.workers = coded.workers;
  if (coded.ending != Ending::Converged && coded.ending != Ending::NothingToCode)
  {
    result.ending = coded.ending;
    result.Warn(coded.warning);
  }
  std::optional<Occurrences> found;
  run.team.Together([&] { found.emplace(run, image, patterns, scale, coded.activations); });
  std::vector<double> sums(patterns.atoms.atoms + 2);
  for (const Activation & one : found->list)
  {
    sums[one.atom] += std::abs(one.value);
  }
  sums.back() = found->misfit;
  sums[patterns.atoms.atoms] = static_cast<double>(found->list.size());
  for (const std::vector<double> & ofRank : GatherEach(run.team, sums))
  {
    std::transform(result.use.begin(), result.use.end(), ofRank.begin(), result.use.begin(), std::plus<>());
    result.activationCount += std::llround(ofRank[patterns.atoms.atoms]);
    result.misfit += ofRank.back();
    all.cost += isEmpty ? ofRank.back() : 0;
  }
  AddOthers(run, image, patterns.atoms, gather, found->list);
  result.activations.insert(result.activations.end(), found->list.begin(), found->list.end());
  result.imageEnds[image] = result.activations.size();
}

void
Advise(const Problem & problem, const SearchState & state, LearningResult & result)
{
  const std::string plain = "plain learning, without " + SpellOn(problem.frontEnd, "discover") + ", suits ";
  if (state.ending == Ending::TimeLimit)
  {
    result.Warn("the time limit came after " + std::to_string(state.cycles) +
                " cycles of the search, so patterns may be missing or mixed");
  }
  else if (state.patterns.atoms.atoms == 0)
  {
    result.Warn(
      "no pattern was found: nothing recurs above the noise, and the one atom is zero; if the image is a texture, " +
      plain + "it better");
  }
  else if (!state.recurAlone)
  {
    result.Warn("nothing here recurs alone, as in a texture or a natural picture: the patterns go on beyond their "
                "atoms, or leave much around them unexplained; unless the atoms are too small, " +
                plain + "that better");
    if (problem.HighPass() == 0)
    {
      result.Warn("a background has the same effect, and " +
                  Spell(problem.frontEnd, "high_pass", Figure{ {}, HighPassFor(problem.AtomSize()) }.Text()) +
                  " takes it off");
    }
  }
  else if (state.ending == Ending::IterationLimit ||
           (state.patterns.atoms.atoms >= MostPatterns && !problem.options.As<LearningOptions>().atoms))
  {
    result.Warn("the search ended while it still found new patterns, so there may be more");
  }
}
} // namespace

LearningResult
Discover(const Run & run, const LearningOptions & options)
{
  const auto start = std::chrono::steady_clock::now();
  run.team.Together([&] {
    Validate(options);
    for (const ImageView & view : run.Views())
    {
      if (!options.overhang && !Box{ {}, view.size }.Encloses({ {}, run.problem.AtomSize() }))
      {
        throw std::invalid_argument("the atom is larger than the image");
      }
    }
  });
  DiscoverySample    sample(run);
  const std::int64_t defects = CountAllDefects(run, sample.scale);
  SearchState        state;
  run.team.Together([&] {
    if (run.team.Rank() == 0)
    {
      state = SearchSample(run, sample, options);
    }
  });
  Broadcast(run.team, state);
  run.plan.allowance.Trim();

  Patterns       patterns = state.patterns;
  const bool     isEmpty = patterns.atoms.atoms == 0;
  LearningResult result;
  if (isEmpty)
  {
    patterns.Append(Image({ {}, patterns.atoms.atomSize }, patterns.atoms.channels));
    patterns.thresholds = patterns.usualSizes = { 1 };
  }
  result.ending = isEmpty && state.ending == Ending::Converged ? Ending::NothingToCode : state.ending;
  result.dictionary = patterns.atoms;
  result.use.resize(patterns.atoms.atoms);
  result.imageEnds.resize(run.images.size());
  for (std::size_t image = 0; image < run.images.size() && result.ending != Ending::Aborted; ++image)
  {
    AddImage(run, image, patterns, sample.scale, defects > 0, options, result);
  }
  if (result.ending == Ending::Aborted)
  {
    result.certificate = { 0, 0, NAN, NAN, NAN };
    result.activations.clear();
    std::fill(result.imageEnds.begin(), result.imageEnds.end(), 0);
    result.warning = "not converged: the run was aborted";
    return result;
  }
  Advise(run.problem, state, result);
  if (defects > 0)
  {
    result.Warn("values that stand far out of the image count as missing, " + std::to_string(defects) + " in all");
  }
  result.iterations = state.cycles;
  result.costs = { result.certificate.cost };
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return result;
}
} // namespace dicodile
