#include "image/Blur.h"

#include "kernels/BlurLoops.h"

#include <cmath>
#include <numeric>
#include <stdexcept>

// ITK's Gaussian filters hold several copies of the image and allocate for each vector pixel; this works in place.
namespace dicodile
{
namespace
{
/** The weights at distances 1, 2 and so on. The centre takes what remains of 1. */
template <typename TValue>
std::vector<TValue>
GaussianWeights(double sigma)
{
  std::vector<double> heights(std::lround(4 * sigma));
  for (std::size_t at = 0; at < heights.size(); ++at)
  {
    heights[at] = std::exp(-0.5 * std::pow(static_cast<double>(at + 1) / sigma, 2));
  }
  const double        total = 1 + 2 * std::accumulate(heights.begin(), heights.end(), 0.0);
  std::vector<TValue> weights(heights.size());
  std::transform(heights.begin(), heights.end(), weights.begin(), [&](double height) { return height / total; });
  return weights;
}

/** Blurs `length` rows of `stride` values down their columns, a narrow strip at a time. */
template <typename TValue>
void
BlurColumns(const std::vector<TValue> & weights, std::ptrdiff_t length, std::ptrdiff_t stride, TValue * rows)
{
  constexpr std::ptrdiff_t widestStrip = 64;
  const auto               radius = static_cast<std::ptrdiff_t>(weights.size());
  std::vector<TValue>      padded;
  std::vector<TValue>      blurred;
  for (std::ptrdiff_t column = 0; column < stride; column += widestStrip)
  {
    const std::ptrdiff_t width = std::min(widestStrip, stride - column);
    padded.resize((length + 2 * radius) * width);
    blurred.resize(length * width);
    // Whole rows are copied at once, since those of a first axis are one value long.
    const std::ptrdiff_t run = width == stride ? length : 1;
    for (std::ptrdiff_t row = -radius, count = 1; row < length + radius; row += count)
    {
      count = row == 0 ? run : 1;
      std::copy_n(rows + Mirrored(row, length) * stride + column, count * width, &padded[(row + radius) * width]);
    }
    loops::Convolve(weights.data(), weights.size(), &padded[radius * width], width, blurred.data(), blurred.size());
    for (std::ptrdiff_t row = 0; row < length; row += run)
    {
      std::copy_n(&blurred[row * width], run * width, rows + row * stride + column);
    }
  }
}
} // namespace

template <typename TValue>
void
Blur(const Index & size, int channels, const Lengths & sigmas, std::vector<TValue> & values)
{
  const auto     count = static_cast<std::ptrdiff_t>(values.size());
  std::ptrdiff_t stride = channels;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    const std::ptrdiff_t      length = size[axis];
    const std::vector<TValue> weights = GaussianWeights<TValue>(sigmas[axis]);
    for (std::ptrdiff_t first = 0; length > 1 && !weights.empty() && first < count; first += length * stride)
    {
      BlurColumns(weights, length, stride, &values[first]);
    }
    stride *= length;
  }
}

template void
Blur(const Index &, int, const Lengths &, std::vector<float> &);
template void
Blur(const Index &, int, const Lengths &, std::vector<double> &);

int
BlurRadius(const Index & size, double sigma)
{
  if (!(sigma > 0 && sigma <= *std::max_element(size.begin(), size.end())))
  {
    throw std::invalid_argument("the high-pass is in pixels, and must be above 0 and at most the image's longest side");
  }
  return static_cast<int>(std::min(std::round(4 * sigma), 1e9));
}
} // namespace dicodile
