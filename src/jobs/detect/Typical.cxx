#include "jobs/detect/Typical.h"

#include "image/Robust.h"
#include "jobs/detect/Constants.h"

#include <cmath>

namespace dicodile::detection
{
float
QuantileOfPositives(const Image & image, int channel, double fraction)
{
  std::vector<float> some;
  std::size_t        count = 0;
  for (std::size_t at = channel; at < image.values.size(); at += image.channels)
  {
    if (image.values[at] > 0 && count++ % noise::Thinning == 0)
    {
      some.push_back(image.values[at]);
    }
  }
  return Quantile(some, fraction);
}

float
TypicalExtreme(const Image & image)
{
  const std::vector<float> & values = image.values;
  const auto                 sizeAt = [&](std::size_t at) { return at < values.size() ? std::abs(values[at]) : NAN; };
  std::vector<float>         heights;
  for (std::size_t at = 0; at < values.size(); ++at)
  {
    const float size = std::abs(values[at]);
    float       height = size;
    bool        isExtreme = size > 0;
    std::size_t stride = image.channels;
    for (int axis = 0; isExtreme && axis < MaximumAxes; stride *= image.box.Size()[axis++])
    {
      if (image.box.Size()[axis] > 2)
      {
        // At the end of a row these are the next row's values, which at worst drops or adds one extreme.
        const float before = sizeAt(at - stride);
        const float after = sizeAt(at + stride);
        isExtreme = size > before && size >= after;
        height = std::min(height, std::max(before, after));
      }
    }
    if (isExtreme)
    {
      heights.push_back(height);
    }
  }
  return Quantile(heights, noise::ExtremeQuantile);
}
} // namespace dicodile::detection
