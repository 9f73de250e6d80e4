#include "jobs/restore/Training.h"

#include "jobs/restore/Detail.h"
#include "jobs/restore/Orientations.h"

namespace dicodile::restoration
{
namespace
{
struct MemberPlan
{
  CodingRule      rule;
  DictionaryShape shape;
};

Dictionary
LearnDictionary(const std::vector<NormalisedImage> & sample, double highPass, const LearningOptions & options)
{
  std::vector<Detail> details;
  for (const NormalisedImage & window : sample)
  {
    // A window that is smaller than an atom is mirrored.
    const Box &   own = window.pixels.box;
    const Box     box = Hull(own, { own.lower, Add(own.lower, options.atomSize) });
    const Image & pixels = window.isNoisy ? window.pixels : window.filled;
    details.emplace_back(window, pixels - window.filled.Blurred(window.Stretched(highPass)), box);
  }
  std::vector<ImageView> views(sample.size());
  std::transform(details.begin(), details.end(), views.begin(), std::mem_fn(&Detail::View));
  Dictionary dictionary = Learn(views, options).dictionary;
  dictionary.highPass = highPass;
  return dictionary;
}

/** Appends members that are learned from a sample. Each has its place in the ensemble for a seed. */
void
AddMembers(const std::vector<MemberPlan> &      plans,
           const std::vector<NormalisedImage> & sample,
           double                               lambda,
           const Index &                        imageSize,
           const Executor &                     executor,
           Ensemble &                           ensemble)
{
  const std::size_t seeds = SeedsPerRule.For(imageSize);
  const std::size_t first = ensemble.members.size();
  ensemble.members.resize(first + plans.size() * seeds);
  executor.forEach(plans.size() * seeds, [&](std::size_t number) {
    const MemberPlan & plan = plans[number / seeds];
    LearningOptions    options;
    options.atoms = plan.shape.atoms;
    options.atomSize = PerAxis(
      [&](int axis) { return std::min(1 + (plan.shape.side - 1) * sample.front().stretch[axis], imageSize[axis]); });
    options.window = plan.shape.side > WidestUntaperedAtom;
    options.lambda = lambda;
    options.seed = first + number;
    options.iterations = LearningIterations;
    options.tolerance = LearningTolerance;
    // On more threads, the atoms would depend on their timing.
    options.threads = 1;
    options.heartbeat = executor.heartbeat;
    const Dictionary atoms = LearnDictionary(sample, plan.shape.highPass, options);
    executor.poll();
    ensemble.members[first + number] = { plan.rule, OrientationsOf(atoms, first + number) };
  });
}

std::vector<NormalisedImage>
PilotEstimates(const Ensemble & pilot, const std::vector<NormalisedImage> & sample, const Executor & executor)
{
  std::vector<NormalisedImage> estimates;
  for (const NormalisedImage & window : sample)
  {
    WorstCertificate unused;
    const Image      pixels = pilot.Restore(window, window.pixels.box, executor, unused);
    estimates.push_back({ { pixels, window.isVarianceSmooth ? window.variance : Image() },
                          pixels,
                          false,
                          window.stretch,
                          window.isVarianceSmooth,
                          window.isNoisy });
  }
  return estimates;
}
} // namespace

Ensemble
EnsembleOf(Dictionary given, const Index & imageSize, bool isNoisy)
{
  if (given.highPass == 0)
  {
    given.highPass = LargeAtoms.For(imageSize).highPass;
  }
  const std::vector<Dictionary> orientations = OrientationsOf(std::move(given));
  if (isNoisy)
  {
    return { { { TextureRule, orientations }, { EdgeRule, orientations } } };
  }
  return { { { InpaintingRule, orientations } } };
}

Ensemble
LearnEnsemble(const std::vector<NormalisedImage> & sample, const Index & imageSize, const Executor & executor)
{
  const DictionaryShape & small = SmallAtoms.For(imageSize);
  const DictionaryShape & large = LargeAtoms.For(imageSize);
  Ensemble                ensemble;
  if (sample.front().isNoisy)
  {
    AddMembers({ { PilotRule, small } }, sample, LambdaOnNoisy, imageSize, executor, ensemble);
    const std::vector<NormalisedImage> estimates = PilotEstimates(ensemble, sample, executor);
    AddMembers(
      { { TextureRule, small }, { EdgeRule, large } }, estimates, LambdaOnPilot, imageSize, executor, ensemble);
  }
  else
  {
    Ensemble pilot;
    AddMembers({ { InpaintingRule, small } }, sample, LambdaOnClean, imageSize, executor, pilot);
    const std::vector<NormalisedImage> estimates = PilotEstimates(pilot, sample, executor);
    AddMembers({ { InpaintingRule, large } }, estimates, LambdaOnClean, imageSize, executor, ensemble);
  }
  return ensemble;
}
} // namespace dicodile::restoration
