#include "jobs/restore/Restorer.h"

#include "exchange/Gather.h"
#include "jobs/restore/Interpolation.h"
#include "jobs/restore/Survey.h"
#include "jobs/restore/Training.h"

#include <cmath>

namespace dicodile::restoration
{
Restorer::Restorer(PanelRun & run)
  : m_Run(run)
  , m_Poll([&run] { run.Poll(); })
{
  // One rank measures and learns for all: ranks on different CPUs would round differently.
  const bool   leads = run.team.Rank() == 0;
  const Sample sample = GatherSample(run);
  run.Together([&] {
    if (leads)
    {
      m_Ordinary = OrdinaryValuesOf(sample.windows, sample.windowLevels, m_Poll);
      std::vector<WeightedImage> ordinary(sample.windows.size());
      std::transform(sample.windows.begin(), sample.windows.end(), ordinary.begin(), [&](const WeightedImage & window) {
        return Extremes(window, m_Ordinary, m_Poll).RemovedFrom(window);
      });
      normalisation = Normalisation(ordinary, run.problem.options.As<RestoreOptions>(), m_Poll);
    }
  });
  Broadcast(run.team, normalisation);
  Broadcast(run.team, m_Ordinary);
  if (!normalisation.removesNoise && !run.hasMissingPixels)
  {
    return;
  }
  m_Coarse = GatherCoarseImage(run, m_Ordinary);
  run.Together([&] {
    if (leads && !run.isConstant)
    {
      ensemble = Train(sample.windows);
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
  const Executor               executor = ExecutorOf(m_Run, [&](std::size_t count, const auto & work) {
    m_Run.Report(LearningProgress / 2);
    m_Run.ForEach(count, work);
  });
  std::vector<NormalisedImage> windows(sample.size());
  m_Run.ForEach(sample.size(), [&](std::size_t number) {
    windows[number] = Prepare(sample[number], Extremes(sample[number], m_Ordinary, m_Poll));
  });
  return LearnEnsemble(windows, m_Run.View().size, executor);
}

NormalisedImage
Restorer::Prepare(WeightedImage image, const Extremes & extremes) const
{
  NormalisedImage prepared = normalisation.Apply(extremes.RemovedFrom(std::move(image)), m_Coarse, m_Poll);
  // Left missing, one such value would put the whole panel on the solver's slower path for masks.
  for (std::size_t at = 0; at < prepared.pixels.values.size(); ++at)
  {
    if (extremes.IsKept(at))
    {
      prepared.pixels.values[at] = prepared.filled.values[at];
      if (!prepared.variance.values.empty())
      {
        prepared.variance.values[at] = 1;
      }
    }
  }
  return prepared;
}

Image
Restorer::SurfaceThroughFeatures(const Box & box, const Extremes & extremes) const
{
  // PanelRun::Read would clamp the brightest features. A tenth of the largest float leaves room to overshoot.
  constexpr double    Largest = std::numeric_limits<float>::max() / 10;
  Image               pixels(box, m_Run.View().channels, NAN);
  std::vector<double> input(pixels.values.size());
  m_Run.images.front()->Read(box, input.data(), nullptr);
  for (std::size_t at = 0; at < input.size(); ++at)
  {
    if (extremes.KindAt(at) == Extremes::Kind::Ordinary || extremes.KindAt(at) == Extremes::Kind::Feature)
    {
      const double value = (input[at] - m_Run.scale.offsets[at % pixels.channels]) / m_Run.scale.unit;
      pixels.values[at] = static_cast<float>(std::clamp(value, -Largest, Largest));
    }
  }
  return Interpolated(pixels, m_Coarse.Over(box, pixels.channels), m_Poll);
}

Image
Restorer::Restore(const Box & core, const Executor & executor, WorstCertificate & worst) const
{
  const Box           box = m_Run.tiling.WithHalo(core);
  WeightedImage       panel = ReadInside(m_Run, box);
  const WeightedImage given{ panel.pixels.Over(core), panel.variance.Over(core) };
  const Image         inside = m_Run.ReadWithin(core);
  const auto          isOutside = [&](std::size_t at) {
    return !inside.values.empty() && inside.values[at / given.pixels.channels] == 0;
  };
  bool changes = false;
  for (std::size_t at = 0; at < given.pixels.values.size() && !changes; ++at)
  {
    changes = !isOutside(at) && (normalisation.removesNoise || std::isnan(given.pixels.values[at]));
  }
  if (!changes)
  {
    return { core, given.pixels.channels, NAN };
  }
  const Extremes extremes(panel, m_Ordinary, m_Poll);
  Image          restored =
    normalisation.Invert(ensemble.Restore(Prepare(std::move(panel), extremes), core, executor, worst), given.variance);

  const Image surface = extremes.Has(Extremes::Kind::HoleInFeature) ? SurfaceThroughFeatures(box, extremes) : Image();
  std::size_t inCore = 0;
  ForEachIndex(core, [&](const Index & pixel) {
    for (int channel = 0; channel < restored.channels; ++channel, ++inCore)
    {
      const std::size_t inPanel = box.Offset(pixel) * restored.channels + channel;
      if (!isOutside(inCore) && extremes.KindAt(inPanel) == Extremes::Kind::HoleInFeature)
      {
        restored.values[inCore] = surface.values[inPanel];
      }
      else if (isOutside(inCore) || extremes.IsKept(inPanel) ||
               (!normalisation.removesNoise && !std::isnan(given.pixels.values[inCore])))
      {
        restored.values[inCore] = NAN;
      }
    }
  });
  return restored;
}
} // namespace dicodile::restoration
