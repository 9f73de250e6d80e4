#include "jobs/restore/Detail.h"

#include "jobs/restore/Constants.h"

namespace dicodile::restoration
{
Detail::Detail(const NormalisedImage & image, const Image & highPassed, const Box & box)
  : m_Scaled(highPassed.Over(box))
  , m_Deviations(image.Deviations(box))
  , m_Excess(box, highPassed.channels, 1)
{
  if (image.isNoisy || image.isPilot)
  {
    const Image even = m_Scaled / m_Deviations;
    const Image power = LocalMeans(even * even, image.Stretched(ContrastSigma.For(image.Shape())));
    const float most = MostContrast;
    // The channels of a pixel share their atoms, and so their factor.
    for (std::size_t first = 0; first < power.values.size(); first += power.channels)
    {
      const auto  own = power.values.begin() + static_cast<std::ptrdiff_t>(first);
      const float sum = std::accumulate(
        own, own + power.channels, 0.0F, [](float total, float value) { return total + (value > 0 ? value : 0); });
      const float ratio = sum / static_cast<float>(power.channels) / (most * most);
      std::fill_n(&m_Excess.values[first],
                  power.channels,
                  ratio > 1e6F ? std::sqrt(ratio) : std::sqrt(std::sqrt(1 + ratio * ratio)));
    }
  }
  // The solver is quicker without weights, and a smooth factor leaves the atoms' shapes as they are.
  if (!image.isVarianceSmooth)
  {
    m_Weights = image.InverseDeviations().Over(box);
    m_Deviations = Image(box, highPassed.channels, 1);
  }
  m_Scaled = m_Scaled / (m_Deviations * m_Excess);
}

Image
Detail::EstimateFrom(const Image & fit) const
{
  const Image returned = (m_Scaled - fit).With(m_Excess, [](float residual, float excess) {
    return std::isnan(residual) ? 0 : residual * (1 - 1 / (excess * excess));
  });
  return (fit + returned) * m_Deviations * m_Excess;
}
} // namespace dicodile::restoration
