#include "image/Background.h"

#include "image/Blur.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

namespace dicodile
{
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
