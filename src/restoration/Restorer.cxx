#include "restoration/Restorer.h"

#include "kernels/Patch.h"
#include "restoration/Levels.h"
#include "restoration/Rician.h"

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
ReliefOf(const Plane & pixels)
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
} // namespace

Grid
CoresOf(const Problem & problem)
{
  const Index & size = problem.inputs.at(0).pixels.size;
  const Index   halo = Ensemble::HaloFor(size, problem.dictionary);
  return EvenGrid({ {}, size },
                  PerAxis([&](int axis) { return std::max(CoreSide.at(CountLongAxes(size)), 4 * halo[axis]); }));
}

Restorer::Restorer(const Problem & problem, PanelRun & run)
  : m_Image(run.image)
  , m_Unit(run.unit)
  , m_Rician(problem.options.rician)
  , m_Halo(Ensemble::HaloFor(m_Image->View().size, problem.dictionary))
{
  const ImageView &  view = m_Image->View();
  std::vector<Plane> pixels;
  std::vector<Plane> deviations;
  for (const Box & window : Survey(CoresOf(problem), run))
  {
    Parcel own;
    run.Together([&] {
      if (run.share.piece.Encloses(window))
      {
        own.Put(ReadPixels(window).values).Put(ReadDeviations(window).values);
      }
    });
    for (Parcel & parcel : own.GatherOver(run.team))
    {
      if (!parcel.Empty())
      {
        pixels.emplace_back(window, view.channels).values = parcel.Take<float>();
        deviations.emplace_back(window, view.channels).values = parcel.Take<float>();
      }
    }
  }

  // One rank learns for all: ranks on different CPUs would round differently.
  Parcel learned;
  run.Together([&] {
    if (run.team.Rank() != 0)
    {
      return;
    }
    ChooseScales(pixels, deviations, problem.options.strength);
    learned.Put(noise).Put(m_Scales).Put(std::vector{ removesNoise ? 1 : 0 });
    if (run.isConstant || !(removesNoise || run.hasMissingPixels))
    {
      return;
    }
    std::vector<Cutting> sample(pixels.size());
    run.ForEach(sample.size(),
                [&](std::size_t window) { sample[window] = Prepare(pixels[window], deviations[window]); });
    Ensemble::For(view.size, sample, problem.dictionary, [&](std::size_t count, const auto & work) {
      run.Report(LearningFraction / 2);
      run.ForEach(count, work);
    }).PutInto(learned);
  });
  learned = learned.GatherOver(run.team).front();
  noise = learned.Take<double>();
  m_Scales = learned.Take<float>();
  removesNoise = learned.Take<int>().front() != 0;
  ensemble = Ensemble::TakeFrom(learned);
}

Plane
Restorer::ReadPixels(const Box & box) const
{
  const ImageView view = m_Image->View().Over(box);
  Plane           pixels(box, view.channels);
  view.Read(box, pixels.values.data());
  for (float & value : pixels.values)
  {
    value = static_cast<float>(value * (view.unit / m_Unit));
  }
  return pixels;
}

Plane
Restorer::ReadDeviations(const Box & box) const
{
  if (!m_Image->View().HasPrecisions())
  {
    return {};
  }
  const ImageView view = m_Image->View().Over(box);
  Plane           deviations(box, view.channels);
  view.ReadPrecisions(box, deviations.values.data());
  for (float & value : deviations.values)
  {
    value =
      value > 0 ? static_cast<float>(std::clamp(1 / std::sqrt(value * view.precisionUnit) / m_Unit, 1e-7, 1e7)) : NAN;
  }
  return deviations;
}

std::vector<Box>
Restorer::Survey(const Grid & cores, PanelRun & run)
{
  const Index & size = m_Image->View().size;
  const int     channels = m_Image->View().channels;
  const auto    cellsOf = [&](const Box & box) {
    return Box{ PerAxis([&](int axis) { return box.lower[axis] / m_Sketch.step[axis]; }),
                PerAxis([&](int axis) { return DivideUp(box.upper[axis], m_Sketch.step[axis]); }) };
  };
  do
  {
    m_Sketch.step = Add(m_Sketch.step, m_Sketch.step);
  } while (cellsOf({ {}, size }).Count() > std::max<std::int64_t>(1, SketchValues / channels));

  Parcel own;
  run.Together([&] {
    for (const std::size_t panel : run.OwnPanels(cores))
    {
      const Plane pixels = ReadPixels(cores.Block(panel));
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
      Plane sums(run.hasMissingPixels ? cellsOf(pixels.box) : Box{}, channels);
      Plane counts = sums;
      if (run.hasMissingPixels)
      {
        AddToCells(pixels, m_Sketch.step, sums, counts);
      }
      own.Put(windows).Put(std::vector{ sums.box }).Put(sums.values).Put(counts.values);
      run.Report(0);
    }
  });
  std::vector<Window> windows;
  Plane               sums(run.hasMissingPixels ? cellsOf({ {}, size }) : Box{}, channels);
  Plane               counts = sums;
  for (Parcel & parcel : own.GatherOver(run.team))
  {
    while (!parcel.Empty())
    {
      const std::vector<Window> more = parcel.Take<Window>();
      windows.insert(windows.end(), more.begin(), more.end());
      const Box cells = parcel.Take<Box>().front();
      AddPatch(sums.values.data(), sums.box, 1, parcel.Take<float>().data(), cells, channels);
      AddPatch(counts.values.data(), sums.box, 1, parcel.Take<float>().data(), cells, channels);
    }
  }
  if (run.hasMissingPixels && Quantile(counts.values, 1) == 0)
  {
    throw std::invalid_argument("all pixels of the image are missing");
  }
  m_Sketch.means = Interpolated(sums.With(counts, std::divides<>()));
  return ChooseAmong(std::move(windows), channels);
}

void
Restorer::ChooseScales(const std::vector<Plane> & pixels,
                       const std::vector<Plane> & deviations,
                       std::optional<double>      strength)
{
  const bool          isGiven = m_Image->View().HasPrecisions();
  std::vector<Levels> levels(m_Image->View().channels);
  for (int channel = 0; channel < m_Image->View().channels; ++channel)
  {
    Levels & own = levels[channel] = LevelsOf(pixels, channel, m_Rician && !isGiven);
    own.noise = isGiven ? Quantile(KnownValues(deviations, channel), 0.5) : own.noise;
    noise.push_back(own.noise);
    removesNoise = removesNoise || (strength || isGiven ? own.noise * strength.value_or(1) > 0 : !own.isClean);
  }
  std::vector<Plane> details;
  for (std::size_t window = 0; window < pixels.size() && !removesNoise; ++window)
  {
    const Plane detail = pixels[window] - Interpolated(pixels[window]).Blurred(1.5);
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
Restorer::Prepare(Plane pixels, const Plane & deviations) const
{
  const bool hasHoles = pixels.HasNaN();
  Plane      guide = hasHoles ? m_Sketch.Over(pixels.box, pixels.channels) : Plane();
  Plane      sureness = removesNoise ? deviations : Plane();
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
  Plane filled = pixels;
  if (hasHoles && removesNoise)
  {
    // The surface would carry the noise's slopes into the holes, so it starts from local means where the detail is
    // mostly noise.
    const Plane known = pixels.With(pixels, [](float value, float) { return std::isnan(value) ? 0.0F : 1.0F; });
    const Plane zeroed = pixels.With(pixels, [](float value, float) { return std::isnan(value) ? 0 : value; });
    const Plane means = zeroed.Blurred(1).With(known.Blurred(1), std::divides<>());
    const Plane detail =
      pixels.With(means, [](float value, float mean) { return std::isnan(value) ? 0 : value - mean; });
    const Plane energy = detail.With(detail, std::multiplies<>()).Blurred(3).With(known.Blurred(3), std::divides<>());
    const Plane calmed =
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

Plane
Restorer::Restore(const Box & core, const Loop & loop, WorstCertificate & proof) const
{
  const Box   box = Near(core, m_Halo).Intersection({ {}, m_Image->View().size });
  Plane       pixels = ReadPixels(box);
  const Plane given = pixels.Over(core);
  if (!removesNoise && !given.HasNaN())
  {
    return { core, pixels.channels, NAN };
  }
  const Plane deviations = ReadDeviations(box);
  const Plane own = deviations.Over(core);
  Plane       restored = ensemble.Restore(Prepare(std::move(pixels), deviations), core, loop, proof);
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
