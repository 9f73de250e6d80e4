#include "jobs/restore/Restorer.h"

#include "exchange/Gather.h"
#include "image/Blanks.h"
#include "jobs/restore/Interpolation.h"
#include "jobs/restore/NoiseBand.h"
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
      FindNoise(sample);
    }
  });
  Broadcast(run.team, normalisation);
  Broadcast(run.team, m_Ordinary);
  const Cleaner ordinaryOf = [&](WeightedImage image) {
    HideZeroVariances(normalisation.noise, image);
    return Ordinary(std::move(image));
  };
  if (normalisation.noise.NeedsMap())
  {
    GatherNoiseMap(run, ordinaryOf, normalisation.noise);
  }
  if (!normalisation.removesNoise && !run.hasMissingPixels)
  {
    return;
  }
  m_Coarse = GatherCoarseImage(run, ordinaryOf);
  run.Together([&] {
    if (leads && !run.isConstant)
    {
      Train(sample.windows);
    }
  });
  Broadcast(run.team, m_Components);
  Broadcast(run.team, m_Ensemble);
}

void
Restorer::FindNoise(const Sample & sample)
{
  const auto &               options = m_Run.problem.options.As<RestoreOptions>();
  std::vector<WeightedImage> windows(sample.windows.begin(), sample.windows.end());
  m_Ordinary = OrdinaryValuesOf(windows, sample.windowLevels, m_Poll);
  std::transform(
    windows.begin(), windows.end(), windows.begin(), [&](const WeightedImage & window) { return Ordinary(window); });
  const NoiseHints hints{ m_Run.View().size,
                          m_Run.problem.inputs.front().spacing,
                          options.rician,
                          -m_Run.scale.offsets.front() / m_Run.scale.unit };
  normalisation = Normalisation(windows, hints, options.strength, m_Poll);
  AllowFor(normalisation.noise, m_Ordinary);
}

void
Restorer::Train(const std::vector<Part> & sample)
{
  const Problem &    problem = m_Run.problem;
  const NoiseModel & noise = normalisation.noise;
  if (problem.dictionary)
  {
    m_Ensemble = EnsembleOf(*problem.dictionary, noise.shape, normalisation.removesNoise);
    return;
  }
  const Executor               executor = ExecutorOf(m_Run, [&](std::size_t count, const auto & work) {
    m_Run.Report(LearningProgress / 2);
    m_Run.ForEach(count, work);
  });
  std::vector<NormalisedImage> windows(sample.size());
  m_Run.ForEach(sample.size(), [&](std::size_t number) {
    Part part = sample[number];
    HideZeroVariances(noise, part);
    windows[number] = Prepare(part, Extremes(part, m_Ordinary, m_Poll), Unblank(part));
  });
  // Components mix the channels, so they cannot heed what is known of one value alone.
  const std::optional<Raster> & variance = problem.inputs.front().variance;
  const bool                    isAlike =
    (!variance || variance->channels == 1 || noise.channels.front().slope > 0) &&
    (noise.channels.front().slope > 0 ||
     static_cast<double>(m_Run.missingCount) < MostMissingInSeries * static_cast<double>(m_Run.valueCount));
  if (normalisation.removesNoise && m_Run.View().channels >= LeastSeries && isAlike)
  {
    const double seen = noise.channels.front().plateau * problem.options.As<RestoreOptions>().strength.value_or(1);
    m_Components = Components(windows, 1 / (seen * seen));
    std::vector<NormalisedImage> strong;
    std::int64_t                 pixels = 0;
    for (const NormalisedImage & window : windows)
    {
      for (NormalisedImage & own : m_Components.StrongOnesOf(window))
      {
        pixels += own.pixels.box.Count();
        if (strong.empty() || pixels < SamplePixels)
        {
          strong.push_back(std::move(own));
        }
      }
    }
    windows = std::move(strong);
  }
  m_Ensemble = LearnEnsemble(windows, noise.shape, executor);
}

std::int64_t
Restorer::CountCodings() const
{
  return m_Ensemble.CountCodings() * std::max<std::int64_t>(1, m_Components.CountStrongOnes());
}

WeightedImage
Restorer::Ordinary(WeightedImage image) const
{
  const Extremes extremes(image, m_Ordinary, m_Poll);
  return extremes.RemovedFrom(std::move(image));
}

Image
Restorer::Unblank(const Part & part) const
{
  // Between few photons, an area of zeros is a part of the noise.
  const std::vector<ChannelNoise> & channels = normalisation.noise.channels;
  const bool                        countsPhotons =
    std::any_of(channels.begin(), channels.end(), [](const ChannelNoise & own) { return own.slope > 0; });
  // Where correlated noise is clipped, it is constant over patches that grow with its grain.
  const Index & step = channels.front().oversampling;
  const Index   grain = PerAxis([&](int axis) { return step[axis] * step[axis]; });
  return normalisation.removesNoise && !countsPhotons ? WithoutBlanks(part.pixels, grain) : Image();
}

NormalisedImage
Restorer::Prepare(Part part, const Extremes & extremes, const Image & unblank) const
{
  // A hole in a blank area must be filled from that area, so then it stays.
  bool hasHoles = false;
  for (std::size_t at = 0; at < part.pixels.values.size() && !hasHoles; ++at)
  {
    hasHoles = std::isnan(part.pixels.values[at]) && !part.IsOutside(at);
  }
  const int channels = part.pixels.channels;
  part = { extremes.RemovedFrom({ std::move(part.pixels), std::move(part.variance) }), std::move(part.inside) };
  if (!hasHoles && unblank.HasNaN())
  {
    part.inside = Image(unblank.box, 1, 1);
    for (std::size_t pixel = 0; pixel < part.inside.values.size(); ++pixel)
    {
      const float * first = &unblank.values[pixel * channels];
      if (std::all_of(first, first + channels, [](float value) { return std::isnan(value); }))
      {
        part.inside.values[pixel] = 0;
        std::fill_n(&part.pixels.values[pixel * channels], channels, NAN);
      }
    }
  }
  NormalisedImage prepared = normalisation.Apply(part, m_Coarse, m_Poll);
  if (m_Run.problem.dictionary)
  {
    prepared.stretch = Ones;
  }
  // Left missing, one such value would put the whole panel on the solver's slower path for masks.
  for (std::size_t at = 0; at < prepared.pixels.values.size(); ++at)
  {
    if (extremes.IsKept(at))
    {
      prepared.pixels.values[at] = prepared.filled.values[at];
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
Restorer::Restore(const Box & core, const Executor & executor, Tally & tally) const
{
  const Box box = m_Run.tiling.WithHalo(core);
  Part      part = ReadPart(m_Run, box);
  HideZeroVariances(normalisation.noise, part);
  const Extremes extremes(part, m_Ordinary, m_Poll);
  const Image    unblank = Unblank(part);
  const int      channels = part.pixels.channels;

  // NaN for each value that stays, and the least box around the others.
  Image result(core, channels, NAN);
  Box   changed;
  ForEachIndex(core, [&](const Index & pixel) {
    for (int channel = 0; channel < channels; ++channel)
    {
      const std::size_t at = box.Offset(pixel) * channels + channel;
      const bool        isKnown = !std::isnan(part.pixels.values[at]);
      if (part.IsOutside(at) || (isKnown && !normalisation.removesNoise))
      {
        continue;
      }
      if (extremes.IsKept(at))
      {
        ++tally.extreme;
      }
      else if (isKnown && !unblank.values.empty() && std::isnan(unblank.values[at]))
      {
        ++tally.blank;
      }
      else
      {
        tally.filled += isKnown ? 0 : 1;
        result.values[core.Offset(pixel) * channels + channel] = 0;
        changed = Hull(changed, Around(pixel, {}));
      }
    }
  });
  if (changed.Empty())
  {
    return result;
  }

  const NormalisedImage image = Prepare(std::move(part), extremes, unblank);
  const auto            restore = [&](const NormalisedImage & own) {
    return m_Ensemble.Restore(own, changed, executor, tally.worst);
  };
  Image       estimate = m_Components.Exist() ? m_Components.Restore(image, changed, restore, m_Poll) : restore(image);
  const Image restored =
    normalisation.Invert(WithinNoiseBand(std::move(estimate), image, normalisation.noise, m_Poll), image);
  const Image surface = extremes.Has(Extremes::Kind::HoleInFeature) ? SurfaceThroughFeatures(box, extremes) : Image();
  ForEachIndex(changed, [&](const Index & pixel) {
    for (int channel = 0; channel < channels; ++channel)
    {
      const std::size_t at = box.Offset(pixel) * channels + channel;
      if (float & value = result.values[core.Offset(pixel) * channels + channel]; !std::isnan(value))
      {
        value = extremes.KindAt(at) == Extremes::Kind::HoleInFeature
                  ? surface.values[at]
                  : restored.values[changed.Offset(pixel) * channels + channel];
      }
    }
  });
  return result;
}
} // namespace dicodile::restoration
