#include "jobs/detect/Background.h"

#include "image/Robust.h"
#include "jobs/detect/Constants.h"

#include <cmath>

namespace dicodile::detection
{
Surface
GuessBackground(const Image & pixels, const Image & variance, const Index & knotSpacing)
{
  Surface background(pixels.box, knotSpacing, pixels.channels);
  double  skew = 0;
  background.SetFrom(pixels, [&](std::vector<float> & values) {
    skew += Quantile(values, 1 - sky::LowQuantile) + Quantile(values, sky::LowQuantile) - 2 * Quantile(values, 0.5);
    return Quantile(values, 0.5);
  });
  const std::vector<float> medians = background.heights;
  const float              sign = skew >= 0 ? 1 : -1;
  const auto               lift = [&](float pixel, float ofPixel) {
    return sign * pixel + sky::LowQuantileSigmas * std::sqrt(ofPixel);
  };
  background.SetFrom(pixels.With(variance, lift),
                     [](std::vector<float> & values) { return Quantile(values, sky::LowQuantile); });
  for (std::size_t knot = 0; knot < medians.size(); ++knot)
  {
    background.heights[knot] = sign * std::min(sign * medians[knot], background.heights[knot]);
  }
  return background;
}

void
ImproveBackground(Surface & background, const Image & residual, const Image & precisions, float quantum)
{
  Image                    weights = precisions.With(residual, [&](float precision, float rest) {
    const float ratio =
      precision / (1 + precision * quantum * quantum) * rest * rest / (sky::HalfWeightSigmas * sky::HalfWeightSigmas);
    return precision * (1 / (1 + ratio * ratio));
  });
  const std::vector<float> sums = background.DrawTransposed(weights.With(residual, std::multiplies<>()));
  const std::vector<float> knotWeights = background.DrawTransposed(std::move(weights));
  for (std::size_t knot = 0; knot < sums.size(); ++knot)
  {
    if (knotWeights[knot] > 0)
    {
      background.heights[knot] += sums[knot] / knotWeights[knot];
    }
  }
}
} // namespace dicodile::detection
