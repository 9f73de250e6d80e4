#include "image/Details.h"

#include <cmath>

namespace dicodile
{
DetailFilter::DetailFilter(const Box & held, int channels, const Index & orders, int stride)
{
  ForEachIndex({ {}, Add(orders, Ones) }, [&](const Index & steps) {
    // Binomial coefficients, with alternating signs.
    double weight = 1;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      for (int step = 1; step <= steps[axis]; ++step)
      {
        weight = -weight * (orders[axis] + 1 - step) / step;
      }
    }
    const Index at = PerAxis([&](int axis) { return held.lower[axis] + stride * steps[axis]; });
    m_Taps.push_back({ held.Offset(at) * channels, static_cast<float>(weight) });
  });
}

double
DetailFilter::Gain() const
{
  double squares = 0;
  for (const Tap & tap : m_Taps)
  {
    squares += tap.weight * tap.weight;
  }
  return std::sqrt(squares);
}

Image
Details(const Image & image, int order)
{
  const Box &        box = image.box;
  const Index        orders = PerAxis([&](int axis) { return box.Size()[axis] > order ? order : 0; });
  const DetailFilter filter(box, image.channels, orders);
  const auto         gain = static_cast<float>(filter.Gain());
  Image              details(box, image.channels);
  float *            next = details.values.data();
  ForEachIndex(box, [&](const Index & at) {
    const Index   start = PerAxis([&](int axis) {
      return std::clamp(at[axis] - orders[axis] / 2, box.lower[axis], box.upper[axis] - 1 - orders[axis]);
    });
    const float * first = &image.values[box.Offset(start) * image.channels];
    for (int channel = 0; channel < image.channels; ++channel)
    {
      *next++ = filter.At(first + channel) / gain;
    }
  });
  return details;
}
} // namespace dicodile
