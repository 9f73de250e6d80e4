#include "jobs/restore/Restorer.h"

#include "exchange/Gather.h"
#include "kernels/Patch.h"
#include "jobs/restore/Levels.h"
#include "jobs/restore/Rician.h"

#include <cmath>
#include <stdexcept>
#include <utility>

namespace dicodile::restoration
{
namespace
{
/** By the number of axes. A panel's halo adds under half, and a window is several large atoms wide. */
constexpr std::array<int, 4> CoreSide{ 1, 1 << 16, 320, 80 };
constexpr std::array<int, 4> WindowSide{ 1, 1 << 13, 128, 40 };
/** More gave no better atoms. */
constexpr std::int64_t SampleValues = 300'000;
constexpr std::int64_t SketchValues = 1 << 18;

struct Window
{
  Box box;
  /** How much there is to learn in it: the sum of the steps between its known neighbours. */
  double relief;
};

double
ReliefOf(const Image & pixels)
{
  double relief = 0;
  for (std::size_t at = pixels.channels; at < pixels.values.size(); ++at)
  {
    const float step = std::abs(pixels.values[at] - pixels.values[at - pixels.channels]);
    relief += std::isnan(step) ? 0 : step;
  }
  return relief;
}

/** All, or else a sample that is spread over those with more relief. */
std::vector<Box>
ChooseAmong(std::vector<Window> windows, int channels)
{
  std::sort(windows.begin(), windows.end(), [](const Window & a, const Window & b) {
    return std::pair(b.relief, a.box.lower) < std::pair(a.relief, b.box.lower);
  });
  const auto lively = std::count_if(windows.begin(), windows.end(), [](const Window & one) { return one.relief > 0; });
  const auto count = std::clamp<std::int64_t>(
    SampleValues / std::max<std::int64_t>(1, windows.front().box.Count() * DivideUp(channels, 3)),
    1,
    std::max<std::int64_t>(lively, 1));
  std::vector<Box> chosen(count);
  for (std::int64_t number = 0; number < count; ++number)
  {
    chosen[number] = windows[number * std::max(count, lively / 2) / count].box;
  }
  return chosen;
}

Image
DeviationsOf(const WeightedImage & image)
{
  return image.variance.With(image.variance, [](float variance, float) { return std::sqrt(variance); });
}
} // namespace

Tiling
TilingOf(const Problem & problem)
{
  const Index & size = problem.inputs.at(0).pixels.size;
  const Index   halo = Ensemble::HaloFor(size, problem.dictionary);
  return { size, PerAxis([&](int axis) { return std::max(CoreSide.at(CountLongAxes(size)), 4 * halo[axis]); }), halo };
}

Restorer::Restorer(PanelRun & run)
  : m_Run(run)
  , m_Rician(run.problem.options.As<RestoreOptions>().rician)
{
  std::vector<Image> pixels;
  std::vector<Image> deviations;
  for (const Box & window : Survey())
  {
    std::vector<WeightedImage> own;
    run.Together([&] {
      if (run.demand.shares.front().piece.Encloses(window))
      {
        own.push_back(run.Read(window));
      }
    });
    const WeightedImage gathered = GatherItems(run.team, std::move(own)).front();
    pixels.push_back(gathered.pixels);
    deviations.push_back(DeviationsOf(gathered));
  }

  // One rank learns for all: ranks on different CPUs would round differently.
  run.Together([&] {
    if (run.team.Rank() != 0)
    {
      return;
    }
    ChooseScales(pixels, deviations, run.problem.options.As<RestoreOptions>().strength);
    if (run.isConstant || !(removesNoise || run.hasMissingPixels))
    {
      return;
    }
    std::vector<Cutting> sample(pixels.size());
    run.ForEach(sample.size(),
                [&](std::size_t window) { sample[window] = Prepare(pixels[window], deviations[window]); });
    ensemble =
      Ensemble::For(run.View().size, sample, run.problem.dictionary, [&](std::size_t count, const auto & work) {
        run.Report(LearningFraction / 2);
        run.ForEach(count, work);
      });
  });
  Broadcast(run.team, noise);
  Broadcast(run.team, m_Scales);
  Broadcast(run.team, removesNoise);
  Broadcast(run.team, ensemble);
}

std::vector<Box>
Restorer::Survey()
{
  PanelRun &    run = m_Run;
  const Index & size = run.View().size;
  const int     channels = run.View().channels;
  const auto    cellsOf = [&](const Box & box) {
    return Box{ PerAxis([&](int axis) { return box.lower[axis] / m_Sketch.step[axis]; }),
                PerAxis([&](int axis) { return DivideUp(box.upper[axis], m_Sketch.step[axis]); }) };
  };
  do
  {
    m_Sketch.step = Add(m_Sketch.step, m_Sketch.step);
  } while (cellsOf({ {}, size }).Count() > std::max<std::int64_t>(1, SketchValues / channels));

  struct SurveyedPanel
  {
    std::size_t         panel = 0;
    std::vector<Window> windows;
    Image               sums;
    Image               counts;

    auto
    Fields()
    {
      return std::tie(panel, windows, sums, counts);
    }
  };
  std::vector<SurveyedPanel> panels;
  run.Together([&] {
    for (const std::size_t panel : run.ownPanels)
    {
      const Image pixels = run.Read(run.tiling.Cores().Block(panel)).pixels;
      if (m_Rician && std::any_of(pixels.values.begin(), pixels.values.end(), [](float value) { return value < 0; }))
      {
        throw std::invalid_argument("Rician noise is that of magnitudes, but the image has negative pixels");
      }
      const Grid          grid = EvenGrid(pixels.box, OnLongAxes(size, WindowSide.at(CountLongAxes(size)), 1));
      std::vector<Window> windows(grid.Count());
      for (std::size_t number = 0; number < grid.Count(); ++number)
      {
        windows[number] = { grid.Block(number), ReliefOf(pixels.Over(grid.Block(number))) };
      }
      Image sums(run.hasMissingPixels ? cellsOf(pixels.box) : Box{}, channels);
      Image counts = sums;
      if (run.hasMissingPixels)
      {
        AddToCells(pixels, m_Sketch.step, sums, counts);
      }
      panels.push_back({ panel, windows, sums, counts });
      run.Report(0);
    }
  });
  std::vector<Window> windows;
  Image               sums(run.hasMissingPixels ? cellsOf({ {}, size }) : Box{}, channels);
  Image               counts = sums;
  panels = GatherItems(run.team, std::move(panels));
  // The sums' rounding must not depend on the ranks.
  std::sort(
    panels.begin(), panels.end(), [](const SurveyedPanel & a, const SurveyedPanel & b) { return a.panel < b.panel; });
  for (const SurveyedPanel & panel : panels)
  {
    windows.insert(windows.end(), panel.windows.begin(), panel.windows.end());
    AddPatch(sums.values.data(), sums.box, 1, panel.sums.values.data(), panel.sums.box, channels);
    AddPatch(counts.values.data(), sums.box, 1, panel.counts.values.data(), panel.sums.box, channels);
  }
  if (run.hasMissingPixels && *std::max_element(counts.values.begin(), counts.values.end()) == 0)
  {
    throw std::invalid_argument("all pixels of the image are missing");
  }
  m_Sketch.means = Interpolated(sums.With(counts, std::divides<>()));
  return ChooseAmong(std::move(windows), channels);
}

void
Restorer::ChooseScales(const std::vector<Image> & pixels,
                       const std::vector<Image> & deviations,
                       std::optional<double>      strength)
{
  const bool          isGiven = m_Run.View().HasPrecisions();
  std::vector<Levels> levels(m_Run.View().channels);
  for (int channel = 0; channel < m_Run.View().channels; ++channel)
  {
    Levels & own = levels[channel] = LevelsOf(pixels, channel, m_Rician && !isGiven);
    if (isGiven)
    {
      std::vector<float> known = KnownValues(deviations, channel);
      own.noise = Quantile(known, 0.5);
    }
    noise.push_back(own.noise);
    removesNoise = removesNoise || (strength || isGiven ? own.noise * strength.value_or(1) > 0 : !own.isClean);
  }
  std::vector<Image> details;
  for (std::size_t window = 0; window < pixels.size() && !removesNoise; ++window)
  {
    const Image detail = pixels[window] - Interpolated(pixels[window]).Blurred(1.5);
    details.push_back(detail.With(detail, std::multiplies<>()));
  }
  for (const Levels & own : levels)
  {
    const std::vector<float> squares = KnownValues(details, static_cast<int>(m_Scales.size()));
    const double             scale =
      removesNoise
                    ? own.noise * strength.value_or(1)
                    : std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0) / static_cast<double>(squares.size() + 1));
    // A clean channel among noisy ones would otherwise take all the atoms.
    m_Scales.push_back(
      static_cast<float>(std::clamp(own.noise > 0 ? scale : std::max(scale, own.range / 100), 1e-6, 1e6)));
  }
}

Cutting
Restorer::Prepare(Image pixels, const Image & deviations) const
{
  const bool hasHoles = pixels.HasNaN();
  Image      guide = hasHoles ? m_Sketch.Over(pixels.box, pixels.channels) : Image();
  Image      sureness = removesNoise ? deviations : Image();
  for (std::size_t at = 0; at < pixels.values.size(); ++at)
  {
    const std::size_t channel = at % pixels.channels;
    float             sure = 1;
    if (!sureness.values.empty())
    {
      sure = SurenessOf(deviations.values[at], channel);
      sureness.values[at] = std::isnan(pixels.values[at]) ? 0 : sure;
    }
    const auto scale = [&](float & value) {
      value /= m_Scales[channel];
      value = m_Rician && removesNoise ? Stabilised(value * sure) / sure : value;
    };
    scale(pixels.values[at]);
    if (hasHoles)
    {
      scale(guide.values[at]);
    }
  }
  Image filled = pixels;
  if (hasHoles && removesNoise)
  {
    // The surface would carry the noise's slopes into the holes, so it starts from local means where the detail is
    // mostly noise.
    const Image known = pixels.With(pixels, [](float value, float) { return std::isnan(value) ? 0.0F : 1.0F; });
    const Image zeroed = pixels.With(pixels, [](float value, float) { return std::isnan(value) ? 0 : value; });
    const Image means = zeroed.Blurred(1).With(known.Blurred(1), std::divides<>());
    const Image detail =
      pixels.With(means, [](float value, float mean) { return std::isnan(value) ? 0 : value - mean; });
    const Image energy = detail.With(detail, std::multiplies<>()).Blurred(3).With(known.Blurred(3), std::divides<>());
    const Image calmed =
      pixels - detail.With(energy, [](float value, float local) { return value / std::max(1.0F, local); });
    filled = pixels.With(Interpolated(calmed, guide),
                         [](float value, float smooth) { return std::isnan(value) ? smooth : value; });
  }
  else if (hasHoles)
  {
    filled = Interpolated(pixels, guide);
  }
  return { std::move(pixels), std::move(filled), std::move(sureness), removesNoise };
}

float
Restorer::SurenessOf(float deviation, std::size_t channel) const
{
  return std::isnan(deviation) || noise[channel] == 0
           ? 1
           : static_cast<float>(std::clamp(noise[channel] / deviation, 1e-6, 1e3));
}

Image
Restorer::Restore(const Box & core, const Loop & loop, WorstCertificate & proof) const
{
  WeightedImage panel = m_Run.Read(m_Run.tiling.WithHalo(core));
  Image         pixels = std::move(panel.pixels);
  const Image   given = pixels.Over(core);
  if (!removesNoise && !given.HasNaN())
  {
    return { core, pixels.channels, NAN };
  }
  const Image deviations = DeviationsOf(panel);
  const Image own = deviations.Over(core);
  Image       restored = ensemble.Restore(Prepare(std::move(pixels), deviations), core, loop, proof);
  for (std::size_t at = 0; at < restored.values.size(); ++at)
  {
    const std::size_t channel = at % restored.channels;
    const float       sure = own.values.empty() ? 1 : SurenessOf(own.values[at], channel);
    float &           value = restored.values[at];
    value = !m_Rician ? value : removesNoise ? Unbiased(value * sure) / sure : std::max(value, 0.0F);
    value = removesNoise || std::isnan(given.values[at]) ? value * m_Scales[channel] : NAN;
  }
  return restored;
}
} // namespace dicodile::restoration
