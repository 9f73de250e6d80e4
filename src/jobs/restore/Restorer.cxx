#include "jobs/restore/Restorer.h"

#include "exchange/Gather.h"
#include "jobs/restore/Survey.h"
#include "jobs/restore/Training.h"

#include <cmath>

namespace dicodile::restoration
{
Restorer::Restorer(PanelRun & run)
  : m_Run(run)
{
  // One rank measures and learns for all: ranks on different CPUs would round differently.
  const bool                       leads = run.team.Rank() == 0;
  const std::vector<WeightedImage> sample = GatherSample(run);
  run.Together([&] {
    if (leads)
    {
      normalisation = Normalisation(sample, run.problem.options.As<RestoreOptions>(), [&] { run.Poll(); });
    }
  });
  Broadcast(run.team, normalisation);
  if (run.hasMissingPixels)
  {
    m_Coarse = GatherCoarseImage(run);
  }
  run.Together([&] {
    if (leads && !run.isConstant && (normalisation.removesNoise || run.hasMissingPixels))
    {
      ensemble = Train(sample);
    }
  });
  Broadcast(run.team, ensemble);
}

Ensemble
Restorer::Train(const std::vector<WeightedImage> & sample) const
{
  if (m_Run.problem.dictionary)
  {
    return EnsembleOf(*m_Run.problem.dictionary, m_Run.View().size, normalisation.removesNoise);
  }
  const Executor executor{ [&](std::size_t count, const auto & work) {
                            m_Run.Report(LearningProgress / 2);
                            m_Run.ForEach(count, work);
                          },
                           [&] { m_Run.Poll(); } };
  std::vector<NormalisedImage> windows(sample.size());
  m_Run.ForEach(sample.size(), [&](std::size_t number) {
    windows[number] = normalisation.Apply(sample[number], m_Coarse, executor.poll);
  });
  return LearnEnsemble(windows, m_Run.View().size, executor);
}

Image
Restorer::Restore(const Box & core, const Executor & executor, WorstCertificate & worst) const
{
  WeightedImage       panel = m_Run.Read(m_Run.tiling.WithHalo(core));
  const WeightedImage given{ panel.pixels.Over(core), panel.variance.Over(core) };
  if (!normalisation.removesNoise && !given.pixels.HasNaN())
  {
    return { core, given.pixels.channels, NAN };
  }
  const NormalisedImage image = normalisation.Apply(std::move(panel), m_Coarse, executor.poll);
  Image                 restored = normalisation.Invert(ensemble.Restore(image, core, executor, worst), given.variance);
  if (!normalisation.removesNoise)
  {
    return restored.With(given.pixels, [](float value, float input) { return std::isnan(input) ? value : NAN; });
  }
  return restored;
}
} // namespace dicodile::restoration
