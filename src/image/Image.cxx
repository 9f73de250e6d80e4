#include "image/Image.h"

#include "image/Blur.h"

#include <cmath>

namespace dicodile
{
Image
Image::Over(const Box & other) const
{
  if (values.empty())
  {
    return {};
  }
  Image      result(other, channels);
  const auto inside = [&](const Index & at, int axis) {
    return box.lower[axis] + static_cast<int>(Mirrored(at[axis] - box.lower[axis], box.Size()[axis]));
  };
  float * to = result.values.data();
  ForEachRow(other, [&](Index at) {
    const float * row = &values[box.Offset({ box.lower[0], inside(at, 1), inside(at, 2) }) * channels];
    for (; at[0] < other.upper[0]; ++at[0])
    {
      to = std::copy_n(row + std::int64_t{ inside(at, 0) - box.lower[0] } * channels, channels, to);
    }
  });
  return result;
}

Image
Image::Blurred(double sigma) const
{
  Image result = *this;
  Blur(box.Size(), channels, sigma, result.values);
  return result;
}

bool
Image::HasNaN() const
{
  return std::any_of(values.begin(), values.end(), [](float value) { return std::isnan(value); });
}
} // namespace dicodile
