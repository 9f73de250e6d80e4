#include "jobs/restore/Survey.h"

#include "exchange/Gather.h"
#include "image/Robust.h"
#include "jobs/restore/Constants.h"
#include "jobs/restore/Interpolation.h"
#include "kernels/Patch.h"

#include <cmath>
#include <stdexcept>

namespace dicodile::restoration
{
namespace
{
/** Collective. What `measure` makes of each core's pixels, in the order of the panels whatever the ranks. */
template <typename TMeasure>
auto
MeasureCores(PanelRun & run, const TMeasure & measure)
{
  using Value = decltype(measure(WeightedImage()));
  struct Numbered
  {
    std::size_t panel = 0;
    Value       value;

    auto
    Fields()
    {
      return std::tie(panel, value);
    }
  };
  std::vector<Numbered> own;
  run.Together([&] {
    for (const std::size_t panel : run.ownPanels)
    {
      own.push_back({ panel, measure(ReadPart(run, run.tiling.Cores().Block(panel))) });
      run.Report(0);
    }
  });
  std::vector<Value> values(run.tiling.Cores().Count());
  for (Numbered & core : GatherItems(run.team, std::move(own)))
  {
    values[core.panel] = std::move(core.value);
  }
  return values;
}

struct Window
{
  Box box;
  /** The total variation along x, which tells how much there is to learn in it. */
  double variation = 0;
  /** Each channel's median; NaN where it is mostly flat or missing. */
  std::vector<float> levels;

  auto
  Fields()
  {
    return std::tie(box, variation, levels);
  }
};

double
VariationOf(const Image & pixels)
{
  double variation = 0;
  for (std::size_t at = pixels.channels; at < pixels.values.size(); ++at)
  {
    const float step = std::abs(pixels.values[at] - pixels.values[at - pixels.channels]);
    if (!std::isnan(step))
    {
      variation += step > LargestRankedStep ? 1 : step;
    }
  }
  return variation;
}

std::vector<float>
MediansOf(const Image & pixels)
{
  const std::size_t  channels = pixels.channels;
  std::vector<float> medians;
  for (std::size_t channel = 0; channel < channels; ++channel)
  {
    std::vector<float> changed;
    std::size_t        count = 0;
    for (std::size_t at = channels + channel; at < pixels.values.size(); at += LevelThinning * channels, ++count)
    {
      if (!std::isnan(pixels.values[at]) && pixels.values[at] != pixels.values[at - channels])
      {
        changed.push_back(pixels.values[at]);
      }
    }
    medians.push_back(2 * changed.size() > count ? Quantile(changed, 0.5) : NAN);
  }
  return medians;
}

std::vector<Window>
WindowsOf(const Image & core, const Index & imageSize)
{
  const Grid          grid = EvenGrid(core.box, OnLongAxes(imageSize, WindowSide.For(imageSize), 1));
  std::vector<Window> windows(grid.Count());
  for (std::size_t number = 0; number < grid.Count(); ++number)
  {
    const Image pixels = core.Over(grid.Block(number));
    windows[number] = { pixels.box, VariationOf(pixels), MediansOf(pixels) };
  }
  return windows;
}

std::vector<Box>
ChooseAmong(std::vector<Window> windows, int channels)
{
  std::sort(windows.begin(), windows.end(), [](const Window & a, const Window & b) {
    return std::pair(b.variation, a.box.lower) < std::pair(a.variation, b.box.lower);
  });
  const std::int64_t varied =
    std::count_if(windows.begin(), windows.end(), [](const Window & window) { return window.variation > 0; });
  const std::int64_t affordable =
    SamplePixels / std::max<std::int64_t>(1, windows.front().box.Count() * DivideUp(channels, ChannelsOfFullSample));
  const std::int64_t count = std::max<std::int64_t>(1, std::min(affordable, varied));
  std::vector<Box>   chosen(count);
  for (std::int64_t number = 0; number < count; ++number)
  {
    chosen[number] = windows[number * std::max(count, varied / 2) / count].box;
  }
  return chosen;
}

void
RequireMagnitudes(const Image & pixels)
{
  if (std::any_of(pixels.values.begin(), pixels.values.end(), [](float value) { return value < 0; }))
  {
    throw std::invalid_argument("Rician noise is that of magnitudes, but the image has negative pixels");
  }
}

/** The finest cells, in powers of two, of which the image has few enough for every rank to hold. */
Index
CoarseStep(const Index & size, int channels, Index step)
{
  while (CellsOf({ {}, size }, step).Count() > std::max<std::int64_t>(1, CoarseValues / channels))
  {
    step = Add(step, step);
  }
  return step;
}

/** Collective. Adds up what `sumsOf` makes of each core. */
CellSums
SumOverCores(PanelRun & run, const Index & step, const std::function<CellSums(const WeightedImage &)> & sumsOf)
{
  const std::vector<CellSums> cores = MeasureCores(run, sumsOf);
  const Box                   cells = CellsOf({ {}, run.View().size }, step);
  const int                   channels = cores.front().sums.channels;
  CellSums                    whole;
  whole.sums = whole.counts = Image(cells, channels);
  for (const CellSums & core : cores)
  {
    AddPatch(whole.sums.values.data(), cells, 1, core.sums.values.data(), core.sums.box, channels);
    AddPatch(whole.counts.values.data(), cells, 1, core.counts.values.data(), core.sums.box, channels);
  }
  return whole;
}
} // namespace

Sample
GatherSample(PanelRun & run)
{
  const auto windowsOfCore = [&](const WeightedImage & core) {
    if (run.problem.options.As<RestoreOptions>().rician)
    {
      RequireMagnitudes(core.pixels);
    }
    return WindowsOf(core.pixels, run.View().size);
  };
  std::vector<Window> windows;
  for (const std::vector<Window> & ofCore : MeasureCores(run, windowsOfCore))
  {
    windows.insert(windows.end(), ofCore.begin(), ofCore.end());
  }
  Sample sample{ {}, std::vector<std::vector<float>>(run.View().channels) };
  for (const Window & window : windows)
  {
    for (std::size_t channel = 0; channel < window.levels.size(); ++channel)
    {
      if (!std::isnan(window.levels[channel]))
      {
        sample.windowLevels[channel].push_back(window.levels[channel]);
      }
    }
  }
  for (const Box & window : ChooseAmong(std::move(windows), run.View().channels))
  {
    std::vector<Part> own;
    run.Together([&] {
      if (run.demand.shares.front().piece.Encloses(window))
      {
        own.push_back(ReadPart(run, window));
      }
    });
    sample.windows.push_back(GatherItems(run.team, std::move(own)).front());
  }
  return sample;
}

CoarseImage
GatherCoarseImage(PanelRun & run, const Cleaner & ordinaryOf)
{
  CoarseImage    coarse{ CoarseStep(run.View().size, run.View().channels, { 2, 2, 2 }), {} };
  const CellSums whole = SumOverCores(
    run, coarse.step, [&](const WeightedImage & core) { return CellSums(ordinaryOf(core).pixels, coarse.step); });
  if (*std::max_element(whole.counts.values.begin(), whole.counts.values.end()) == 0)
  {
    throw std::invalid_argument("all pixels of the image are missing");
  }
  run.Together([&] { coarse.means = Interpolated(whole.Means(), [&] { run.Poll(); }); });
  return coarse;
}

void
GatherNoiseMap(PanelRun & run, const Cleaner & ordinaryOf, NoiseModel & noise)
{
  const int   channels = run.View().channels;
  const Index step = CoarseStep(run.View().size, channels < LeastSeries ? channels : 1, OnLongAxes(noise.shape, 2, 1));
  const auto  sumsOf = [&](const WeightedImage & core) {
    return noise.MapSums(ordinaryOf(core).pixels, step, [&] { run.Poll(); });
  };
  noise.SetMap(SumOverCores(run, step, sumsOf), step);
}
} // namespace dicodile::restoration
