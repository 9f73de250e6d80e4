#include "jobs/detect/Surface.h"

#include "image/Robust.h"
#include "jobs/detect/Constants.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** Just short of 1.5, where the spline ends, so that each pixel takes three knots and not four. */
constexpr double SplineRadius = 1.499;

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
    m_Resamplers.emplace_back(m_Knots.Size()[axis],
                              pixels.Size()[axis],
                              pixels.lower[axis] * step - m_Knots.lower[axis],
                              step,
                              SplineRadius * margin,
                              [&](double distance) { return margin == 0 ? 1 : QuadraticSpline(distance); });
  }
  heights.resize(m_Knots.Count() * channels);
}

Image
Surface::Draw() const
{
  Image drawn(m_Knots, m_Channels, heights);
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (m_Spacing[axis] > 1)
    {
      drawn = m_Resamplers[axis].Apply(drawn, axis);
    }
  }
  drawn.box = m_Pixels;
  return drawn;
}

std::vector<float>
Surface::DrawTransposed(Image pixels) const
{
  for (int axis = MaximumAxes; axis-- > 0;)
  {
    if (m_Spacing[axis] > 1)
    {
      pixels = m_Resamplers[axis].Apply(pixels, axis, true);
    }
  }
  return std::move(pixels.values);
}

void
Surface::SetFrom(const Image & image, const std::function<float(std::vector<float> &)> & statistic)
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
      const auto  step =
        static_cast<int>(std::clamp<std::int64_t>(block.Count() / noise::SampledPerCell, 1, block.Size()[0]));
      values.clear();
      ForEachRow(block, [&](const Index & row) {
        const float * value = &image.values[m_Pixels.Offset(row) * m_Channels + channel];
        for (int x = (row[1] + row[2]) % step; x < block.Size()[0]; x += step)
        {
          if (!std::isnan(value[x * m_Channels]))
          {
            values.push_back(value[x * m_Channels]);
          }
        }
      });
      const bool enough =
        !values.empty() && static_cast<std::int64_t>(values.size()) >= block.Count() / step / noise::SparsestCell;
      float & height = heights[m_Knots.Offset(knot) * m_Channels + channel];
      height = NAN;
      if (enough)
      {
        height = statistic(values);
        found.push_back(height);
      }
    });
    const float typical = Quantile(found, 0.5);
    for (std::size_t at = channel; at < heights.size(); at += m_Channels)
    {
      if (std::isnan(heights[at]))
      {
        heights[at] = typical;
      }
    }
  }
}

Surface
Surface::Over(const Box & part) const
{
  Surface less(part, m_Spacing, m_Channels);
  CopyBox(heights.data(), m_Knots, less.heights.data(), less.m_Knots, less.m_Knots, m_Channels);
  return less;
}
} // namespace dicodile::detection
