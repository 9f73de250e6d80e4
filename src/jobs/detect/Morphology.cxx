#include "jobs/detect/Morphology.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** The least or the greatest value within reach of each pixel, as `pick` chooses. NaN does not count. */
template <typename TPicker>
Image
Extremes(Image image, const Index & reach, const TPicker & pick)
{
  std::ptrdiff_t stride = 1;
  for (int axis = 0; axis < MaximumAxes; stride *= image.box.Size()[axis++])
  {
    const std::ptrdiff_t line = stride * image.box.Size()[axis];
    // Each pass doubles the reach.
    for (int done = 0; done < reach[axis] && line > stride;)
    {
      const int                step = std::min(done + 1, reach[axis] - done);
      const std::ptrdiff_t     shift = std::min(step * stride, line - stride);
      const std::vector<float> before = image.values;
      for (std::size_t first = 0; first < before.size(); first += line)
      {
        float * own = &image.values[first];
        std::transform(own, own + line - shift, &before[first + shift], own, pick);
        std::transform(own + shift, own + line, &before[first], own + shift, pick);
      }
      done += step;
    }
  }
  return image;
}

constexpr auto Lower = [](float a, float b) { return a < b || std::isnan(b) ? a : b; };
constexpr auto Higher = [](float a, float b) { return a > b || std::isnan(b) ? a : b; };
} // namespace

Image
Opened(const Image & image, const Index & reach)
{
  return Extremes(Extremes(image, reach, Lower), reach, Higher);
}

Image
Closed(const Image & image, const Index & reach)
{
  return Extremes(Extremes(image, reach, Higher), reach, Lower);
}

std::vector<std::vector<std::size_t>>
PartsAbove(const Image & image, float level)
{
  std::vector<std::vector<std::size_t>> parts;
  std::vector<bool>                     isTaken(image.values.size());
  const auto                            take = [&](std::size_t pixel) {
    if (image.values[pixel] >= level && !isTaken[pixel])
    {
      isTaken[pixel] = true;
      parts.back().push_back(pixel);
    }
  };
  for (std::size_t first = 0; first < image.values.size(); ++first)
  {
    if (image.values[first] >= level && !isTaken[first])
    {
      parts.emplace_back();
      take(first);
      for (std::size_t done = 0; done < parts.back().size(); ++done)
      {
        ForEachNeighbour(image, parts.back()[done], take);
      }
    }
  }
  return parts;
}
} // namespace dicodile::detection
