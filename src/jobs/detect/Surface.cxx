#include "jobs/detect/Surface.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
double
QuadraticSpline(double distance)
{
  const double size = std::abs(distance);
  return size < 0.5 ? 0.75 - size * size : std::pow(std::max(0.0, 1.5 - size), 2) / 2;
}

int
NearestKnot(int pixel, int spacing)
{
  return (pixel + spacing / 2) / spacing;
}
} // namespace

Surface::Surface(const Box & pixels, const Index & spacing, int channels)
  : m_Pixels(pixels)
  , m_Spacing(spacing)
  , m_Channels(channels)
{
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    // A spacing of 1 stands for an axis that the image lacks.
    const int margin = spacing[axis] > 1 ? 1 : 0;
    m_Knots.lower[axis] = NearestKnot(pixels.lower[axis], spacing[axis]) - margin;
    m_Knots.upper[axis] = NearestKnot(pixels.upper[axis] - 1, spacing[axis]) + 1 + margin;
    const double step = 1.0 / spacing[axis];
    m_Taps.emplace_back(m_Knots.Size()[axis],
                        pixels.Size()[axis],
                        pixels.lower[axis] * step - m_Knots.lower[axis],
                        step,
                        1.499 * margin,
                        [&](double distance) { return margin == 0 ? 1 : QuadraticSpline(distance); });
  }
  heights.resize(m_Knots.Count() * channels);
}

Box
Surface::KnotsOf(const Box & core, const Index & imageSize) const
{
  return { PerAxis([&](int axis) {
             return core.lower[axis] == 0 ? m_Knots.lower[axis] : DivideUp(core.lower[axis], m_Spacing[axis]);
           }),
           PerAxis([&](int axis) {
             return core.upper[axis] == imageSize[axis] ? m_Knots.upper[axis]
                                                        : DivideUp(core.upper[axis], m_Spacing[axis]);
           }) };
}

std::vector<float>
Surface::Draw() const
{
  Samples samples{ m_Knots.Size(), m_Channels, heights };
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (m_Spacing[axis] > 1)
    {
      samples = m_Taps[axis].Apply(samples, axis);
    }
  }
  return std::move(samples.values);
}

std::vector<float>
Surface::Gather(std::vector<float> pixels) const
{
  Samples samples{ m_Pixels.Size(), m_Channels, std::move(pixels) };
  for (int axis = MaximumAxes; axis-- > 0;)
  {
    if (m_Spacing[axis] > 1)
    {
      samples = m_Taps[axis].Apply(samples, axis, true);
    }
  }
  return std::move(samples.values);
}

void
Surface::SetFrom(const std::vector<float> & pixels, const std::function<float(std::vector<float> &)> & statistic)
{
  std::vector<float> values;
  for (int channel = 0; channel < m_Channels; ++channel)
  {
    std::vector<float> found;
    ForEachIndex(m_Knots, [&](const Index & knot) {
      // A knot near or beyond the edge takes a whole block from inside.
      const Index lower = PerAxis([&](int axis) {
        return std::max(
          m_Pixels.lower[axis],
          std::min(knot[axis] * m_Spacing[axis] - m_Spacing[axis] / 2, m_Pixels.upper[axis] - m_Spacing[axis]));
      });
      const Box   block = m_Pixels.Intersection({ lower, Add(lower, m_Spacing) });
      values.clear();
      ForEachRow(block, [&](const Index & row) {
        const float * value = &pixels[m_Pixels.Offset(row) * m_Channels + channel];
        for (int x = 0; x < block.Size()[0]; ++x)
        {
          if (!std::isnan(value[x * m_Channels]))
          {
            values.push_back(value[x * m_Channels]);
          }
        }
      });
      const bool enough = !values.empty() && static_cast<std::int64_t>(values.size()) >= block.Count() / 20;
      heights[m_Knots.Offset(knot) * m_Channels + channel] = enough ? found.emplace_back(statistic(values)) : NAN;
    });
    const float typical = found.empty() ? 0 : Quantile(found, 0.5);
    for (std::size_t at = channel; at < heights.size(); at += m_Channels)
    {
      heights[at] = std::isnan(heights[at]) ? typical : heights[at];
    }
  }
}

void
Surface::Copy(const Surface & other, const Box & knots)
{
  ForEachIndex(knots, [&](const Index & knot) {
    std::copy_n(
      &other.heights[other.m_Knots.Offset(knot) * m_Channels], m_Channels, &heights[m_Knots.Offset(knot) * m_Channels]);
  });
}
} // namespace dicodile::detection
