#include "problem/Background.h"

#include <algorithm>
#include <cmath>
#include <cstring>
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

/** Sums differences from the centre, so that a constant image comes back exactly. */
template <typename TValue>
void
Convolve(const std::vector<TValue> & weights, const TValue * padded, std::ptrdiff_t step, std::vector<TValue> & result)
{
  constexpr std::ptrdiff_t valuesInCache = 1024;
  const auto               count = static_cast<std::ptrdiff_t>(result.size());
  for (std::ptrdiff_t first = 0; first < count; first += valuesInCache)
  {
    const std::ptrdiff_t last = std::min(first + valuesInCache, count);
    std::copy(padded + first, padded + last, result.begin() + first);
    std::ptrdiff_t offset = 0;
    for (const TValue weight : weights)
    {
      offset += step;
      for (std::ptrdiff_t at = first; at < last; ++at)
      {
        result[at] += weight * (padded[at - offset] + padded[at + offset] - 2 * padded[at]);
      }
    }
  }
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
    Convolve(weights, &padded[radius * width], width, blurred);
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
Background<TValue>::FillHoles(const Team & team, const Box & piece, double unit)
{
  struct Total
  {
    double sum = 0;
    double count = 0;
  };
  std::vector<Total> own(m_Channels);
  ForEachIndex(piece, [&](const Index & at) {
    const TValue * value = &m_Values[m_Held.Offset(at) * m_Channels];
    for (Total & total : own)
    {
      total = std::isnan(*value) ? total : Total{ total.sum + unit * *value, total.count + 1 };
      ++value;
    }
  });
  std::vector<Total> all(m_Channels);
  for (const std::string & bytes :
       team.Gather({ reinterpret_cast<const char *>(own.data()), own.size() * sizeof(Total) }))
  {
    std::memcpy(own.data(), bytes.data(), bytes.size());
    std::transform(own.begin(), own.end(), all.begin(), all.begin(), [](Total a, Total b) {
      return Total{ a.sum + b.sum, a.count + b.count };
    });
  }
  for (std::size_t at = 0; at < m_Values.size(); ++at)
  {
    if (std::isnan(m_Values[at]))
    {
      const Total & total = all[at % all.size()];
      m_Values[at] = static_cast<TValue>(total.sum / std::max(total.count, 1.0) / unit);
    }
  }
}

template class Background<float>;
template class Background<double>;
} // namespace dicodile
