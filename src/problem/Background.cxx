#include "problem/Background.h"

#include "kernels/BlurLoops.h"

#include <algorithm>
#include <cmath>
#include <functional>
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
    for (std::ptrdiff_t row = -radius; row < length + radius; ++row)
    {
      std::copy_n(rows + Mirrored(row, length) * stride + column, width, &padded[(row + radius) * width]);
    }
    loops::Convolve(weights.data(), weights.size(), &padded[radius * width], width, blurred.data(), blurred.size());
    for (std::ptrdiff_t row = 0; row < length; ++row)
    {
      std::copy_n(&blurred[row * width], width, rows + row * stride + column);
    }
  }
}
} // namespace

template <typename TValue>
void
Blur(const Index & size, int channels, double sigma, std::vector<TValue> & values)
{
  const std::vector<TValue> weights = GaussianWeights<TValue>(sigma);
  const auto                count = static_cast<std::ptrdiff_t>(values.size());
  std::ptrdiff_t            stride = channels;
  for (const std::ptrdiff_t length : size)
  {
    for (std::ptrdiff_t first = 0; length > 1 && first < count; first += length * stride)
    {
      BlurColumns(weights, length, stride, &values[first]);
    }
    stride *= length;
  }
}

template void
Blur(const Index &, int, double, std::vector<float> &);

int
BlurRadius(const Index & size, double sigma)
{
  if (!(sigma > 0 && sigma <= *std::max_element(size.begin(), size.end())))
  {
    throw std::invalid_argument("the high-pass is in pixels, and must be above 0 and at most the image's longest side");
  }
  return static_cast<int>(std::min(std::round(4 * sigma), 1e9));
}

template <typename TValue>
Background<TValue>::Background(const Box & held, int channels, double sigma, TValue * pixels)
  : m_Held(held)
  , m_Channels(channels)
  , m_Values(pixels, pixels + held.Count() * channels)
{
  TValue * const end = pixels + m_Values.size();
  const auto     isMissing = [](TValue value) { return std::isnan(value); };
  if (std::any_of(pixels, end, [](TValue value) { return std::isinf(value); }))
  {
    throw std::invalid_argument("the image has infinite pixels");
  }
  std::replace_if(m_Values.begin(), m_Values.end(), isMissing, TValue{});
  Blur(held.Size(), channels, sigma, m_Values);
  if (std::any_of(pixels, end, isMissing))
  {
    std::vector<TValue> known(m_Values.size());
    std::transform(pixels, end, known.begin(), std::not_fn(isMissing));
    Blur(held.Size(), channels, sigma, known);
    std::transform(m_Values.begin(), m_Values.end(), known.begin(), m_Values.begin(), std::divides<>());
  }
  std::transform(pixels, end, m_Values.begin(), pixels, std::minus<>());
}

template <typename TValue>
void
Background<TValue>::AddUp(const Box & box, double unit, std::vector<double> & sumsAndCounts) const
{
  ForEachIndex(box, [&](const Index & at) {
    const TValue * value = &m_Values[m_Held.Offset(at) * m_Channels];
    for (std::int64_t channel = 0; channel < m_Channels; ++channel, ++value)
    {
      sumsAndCounts[channel] += std::isnan(*value) ? 0 : unit * *value;
      sumsAndCounts[m_Channels + channel] += std::isnan(*value) ? 0 : 1;
    }
  });
}

template <typename TValue>
void
Background<TValue>::FillHoles(const std::vector<double> & sumsAndCounts, double unit)
{
  for (std::size_t at = 0; at < m_Values.size(); ++at)
  {
    if (std::isnan(m_Values[at]))
    {
      const double * sum = &sumsAndCounts[at % m_Channels];
      m_Values[at] = static_cast<TValue>(*sum / std::max(sum[m_Channels], 1.0) / unit);
    }
  }
}

template class Background<float>;
template class Background<double>;
} // namespace dicodile
