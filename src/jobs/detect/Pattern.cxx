#include "jobs/detect/Pattern.h"

#include "jobs/detect/Constants.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** Coefficients beyond the outermost pixels: for a shift of half a pixel, and the spline's reach. */
constexpr int Margin = 3;

/** A Gaussian's FWHM over the equivalent width of its square: sqrt(8 ln 2 / pi). */
constexpr double FwhmOverEquivalentWidth = 1.33;
/** Keeps the four coefficients around a place within the array. */
constexpr double EndClearance = 2.001;

/** The filter that turns samples into the coefficients of the cubic spline through them (Unser, "Splines: a
 * perfect fit for signal and image processing", 1999). */
double
Prefilter(double distance)
{
  return std::sqrt(3.0) * std::pow(std::sqrt(3.0) - 2, std::round(std::abs(distance)));
}

/** The coefficients of the spline through the samples. */
Image
Interpolate(Image samples, const Point & centre, int oversampling, const Index & size)
{
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (const int fineness = Pattern::FinenessFor(size)[axis]; fineness > 0)
    {
      const int       count = fineness * (size[axis] - 1) + 1 + 2 * Margin;
      const int       middle = fineness * (size[axis] / 2) + Margin;
      const double    step = 1.0 * oversampling / fineness;
      const Resampler toGrid(
        samples.box.Size()[axis], count, centre[axis] - middle * step, step, spline::LanczosRadius, Lanczos);
      samples =
        Resampler(count, count, 0, 1, spline::PrefilterRadius, Prefilter).Apply(toGrid.Apply(samples, axis), axis);
    }
  }
  return samples;
}

/** Four arrays for each thread. The passes take the first two in turn. */
float *
Scratch(int which, std::size_t count)
{
  thread_local std::array<std::vector<float>, 4> arrays;
  arrays[which].resize(std::max(arrays[which].size(), count));
  return arrays[which].data();
}
} // namespace

Index
Pattern::FinenessFor(const Index & size)
{
  return PerAxis([&](int axis) {
    const bool isCoarse = CountLongAxes(size) == MaximumAxes && size[axis] > sizes::LeastLearnedSide;
    const int  fineness = isCoarse ? spline::FinenessInVolumes : spline::Fineness;
    return size[axis] > 1 ? fineness : 0;
  });
}

Pattern::Pattern(const Image & samples, const Point & centre, int oversampling, const Index & size)
  : Pattern(Interpolate(samples, centre, oversampling, size), size)
{}

Pattern::Pattern(Image coefficients, const Index & size)
  : m_Size(size)
  , m_Fineness(FinenessFor(size))
  , m_Coefficients(std::move(coefficients))
{
  Measure();
}

Box
Pattern::Support(const Point & centre) const
{
  const Index corner = Subtract(PixelAt(centre), PerAxis([&](int axis) { return m_Size[axis] / 2; }));
  return { corner, Add(corner, m_Size) };
}

Box
Pattern::Core(const Point & centre, bool withWings) const
{
  const Box & core = m_Cores[withWings ? 1 : 0];
  return { Add(core.lower, PixelAt(centre)), Add(core.upper, PixelAt(centre)) };
}

/** The pass holds until this thread asks for the next. */
Pattern::Pass
Pattern::PassAlong(int axis, const Source & source, const Box & part, int order) const
{
  thread_local std::vector<Pass::Tap> taps;
  taps.resize(part.Size()[axis]);
  const int    fineness = m_Fineness[axis];
  const int    inputs = m_Coefficients.box.Size()[axis];
  const int    middle = fineness * (m_Size[axis] / 2) + Margin;
  const bool   derives = order > 0;
  const double stretch = source.stretch * (source.aspect[axis] == 0 ? 1 : std::exp(source.aspect[axis]));
  const double step = fineness / stretch;
  const auto   factor = static_cast<float>((derives ? -step / 2 : 1.0 / 6) / stretch);
  const bool   even = stretch == 1;
  for (int output = 0; output < part.Size()[axis]; ++output)
  {
    Pass::Tap & tap = taps[output];
    if (even && output > 0)
    {
      tap = { taps[0].first + output * fineness, taps[0].weights };
      continue;
    }
    const double place =
      std::clamp(middle + step * (part.lower[axis] + output - source.centre[axis]), 1.0, inputs - EndClearance);
    const auto  t = static_cast<float>(place - static_cast<int>(place));
    const float s = 1 - t;
    tap.first = static_cast<int>(place) - 1;
    tap.weights = derives ? std::array{ -s * s, t * (3 * t - 4), s * (4 - 3 * s), t * t }
                          : std::array{ s * s * s, 4 + t * t * (3 * t - 6), 4 + s * s * (3 * s - 6), t * t * t };
    for (float & weight : tap.weights)
    {
      weight *= factor;
    }
  }
  return { inputs, part.Size()[axis], taps.data() };
}

void
Pattern::Draw(const Source & source, const Box & part, float * values, int derivedAxis) const
{
  DrawDerivative(source, part, values, PerAxis([&](int axis) { return axis == derivedAxis ? 1 : 0; }));
  // To first order, a covariance between two axes adds the mixed derivative. The slopes do without it.
  for (int other = 0; other < MaximumAxes && derivedAxis < 0; ++other)
  {
    if (const float shear = source.shear[other]; shear != 0)
    {
      const std::size_t count = part.Count() * m_Coefficients.channels;
      float *           mixed = Scratch(3, count);
      DrawDerivative(source, part, mixed, PerAxis([&](int axis) { return axis != other ? 1 : 0; }));
      std::transform(
        values, values + count, mixed, values, [&](float value, float term) { return value + shear * term; });
    }
  }
}

void
Pattern::DrawDerivative(const Source & source, const Box & part, float * values, const Index & orders) const
{
  int last = 0;
  while (last + 1 < MaximumAxes && m_Fineness[last] == 0)
  {
    ++last;
  }
  const float * from = m_Coefficients.values.data();
  std::size_t   lines = 1;
  std::size_t   inner = m_Coefficients.values.size();
  for (int axis = MaximumAxes - 1; axis >= last; --axis)
  {
    if (m_Fineness[axis] > 0)
    {
      const Pass pass = PassAlong(axis, source, part, orders[axis]);
      inner /= pass.inputs;
      float * to = axis == last ? values : Scratch(axis % 2, lines * pass.outputs * inner);
      pass.Apply(from, to, lines, inner);
      from = to;
      lines *= pass.outputs;
    }
  }
}

void
Pattern::AddTo(Image & image, const Source & source) const
{
  if (const Box part = Support(source.centre).Intersection(image.box); !part.Empty())
  {
    float * drawn = Scratch(2, part.Count() * image.channels);
    Draw(source, part, drawn);
    AddPatch(image.values.data(), image.box, static_cast<float>(source.value), drawn, part, image.channels);
  }
}

void
Pattern::AddTransposed(const Source & source, const Box & part, const float * values, float * sums) const
{
  int last = MaximumAxes - 1;
  while (last > 0 && m_Fineness[last] == 0)
  {
    --last;
  }
  std::size_t lines = part.Count();
  std::size_t inner = m_Coefficients.channels;
  for (int axis = 0; axis <= last; ++axis)
  {
    if (m_Fineness[axis] > 0)
    {
      const Pass pass = PassAlong(axis, source, part, 0);
      lines /= pass.outputs;
      float * to = axis == last ? sums : Scratch(axis % 2, lines * pass.inputs * inner);
      if (axis != last)
      {
        std::fill_n(to, lines * pass.inputs * inner, 0.0F);
      }
      pass.AddTransposed(values, to, lines, inner);
      values = to;
      inner *= pass.inputs;
    }
  }
}

void
Pattern::Measure()
{
  const Box support = Support({});
  m_Pixels.resize(support.Count() * m_Coefficients.channels);
  Draw({}, support, m_Pixels.data());
  m_Peak = loops::FindRange(m_Pixels.data(), m_Pixels.size()).largest;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    std::vector<double> energies(m_Size[axis]);
    const float *       value = m_Pixels.data();
    ForEachIndex(support, [&](const Index & at) {
      energies[at[axis] - support.lower[axis]] +=
        std::inner_product(value, value + m_Coefficients.channels, value, 0.0);
      value += m_Coefficients.channels;
    });
    const double total = std::accumulate(energies.begin(), energies.end(), 0.0);
    for (std::size_t core = 0; core < m_Cores.size(); ++core)
    {
      const double tail = spline::EnergyOutsideCore[core];
      int          first = 0;
      int          end = m_Size[axis];
      for (double lost = 0; first < m_Size[axis] / 2 - 1 && (lost += energies[first]) < tail * total;)
      {
        ++first;
      }
      for (double lost = 0; end > m_Size[axis] / 2 + 2 && (lost += energies[end - 1]) < tail * total;)
      {
        --end;
      }
      m_Cores[core].lower[axis] = support.lower[axis] + first;
      m_Cores[core].upper[axis] = support.lower[axis] + end;
    }
    // The equivalent width serves also for a pattern that has several lobes.
    m_Fwhm[axis] =
      total > 0 ? FwhmOverEquivalentWidth * total / *std::max_element(energies.begin(), energies.end()) : 1;
  }
}

Point
Pattern::WidthsAtHalfPeak() const
{
  constexpr int      StepsInAPixel = 50;
  Point              widths{};
  std::vector<float> pixel(m_Coefficients.channels);
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    std::vector<float> profile;
    for (int step = -m_Size[axis] / 2 * StepsInAPixel;
         m_Size[axis] > 1 && step <= (m_Size[axis] - 1) / 2 * StepsInAPixel;
         ++step)
    {
      Source source;
      source.centre[axis] = -1.0 * step / StepsInAPixel;
      Draw(source, { {}, Ones }, pixel.data());
      profile.push_back(loops::FindRange(pixel.data(), pixel.size()).largest);
    }
    const float half = profile.empty() ? 0 : *std::max_element(profile.begin(), profile.end()) / 2;
    const auto  isAbove = [&](float value) { return value > half; };
    const auto  steps = std::find_if(profile.rbegin(), profile.rend(), isAbove).base() -
                       std::find_if(profile.begin(), profile.end(), isAbove);
    widths[axis] = std::max(0.0, static_cast<double>(steps) / StepsInAPixel);
  }
  return widths;
}

Pattern::Change
Pattern::Standardise()
{
  Measure();
  Change        change{};
  double        total = 0;
  const float * value = m_Pixels.data();
  ForEachIndex(Support({}), [&](const Index & at) {
    const double energy = std::inner_product(value, value + m_Coefficients.channels, value, 0.0);
    value += m_Coefficients.channels;
    total += energy;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      change.shift[axis] += energy * at[axis];
    }
  });
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    change.shift[axis] /= total;
    const int count = m_Coefficients.box.Size()[axis];
    m_Coefficients = Resampler(count, count, change.shift[axis] * m_Fineness[axis], 1, spline::LanczosRadius, Lanczos)
                       .Apply(m_Coefficients, axis);
  }
  Measure();
  change.factor = std::sqrt(std::inner_product(m_Pixels.begin(), m_Pixels.end(), m_Pixels.begin(), 0.0));
  for (float & coefficient : m_Coefficients.values)
  {
    coefficient /= static_cast<float>(change.factor);
  }
  Measure();
  return change;
}

Dictionary
AsDictionary(const Patterns & patterns, const Index & size, int channels)
{
  Dictionary atoms{ size, channels, static_cast<int>(patterns.size()), {} };
  for (const Pattern & pattern : patterns)
  {
    atoms.values.insert(atoms.values.end(), pattern.Pixels().begin(), pattern.Pixels().end());
  }
  return atoms;
}
} // namespace dicodile::detection
