#include "image/GivenVariance.h"

#include "image/Details.h"
#include "image/NoiseConstants.h"
#include "image/Robust.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** The variance's change for each unit of its own pixel's noise; 0 if it does not follow that noise. The median of
 * the ratios of their finest details (Theil's slope) ignores hot pixels and a floor under the variance. */
double
GainOf(const std::vector<WeightedImage> & windows)
{
  std::vector<float> ratios;
  double             agreement = 0;
  double             count = 0;
  for (const auto & [pixels, variance] : windows)
  {
    const Image ofPixels = Details(pixels, 1);
    const Image ofVariance = Details(variance, 1);
    for (std::size_t at = 0; at < pixels.values.size(); ++at)
    {
      const float ratio = ofVariance.values[at] / ofPixels.values[at];
      if (std::isfinite(ratio) && ratio != 0)
      {
        ratios.push_back(ratio);
        agreement += ratio > 0 ? 1 : -1;
        ++count;
      }
    }
  }
  // By chance, the signs' sum stays within a few roots of their count.
  return agreement > std::max(LeastFollowing * count, 4 * std::sqrt(count)) ? Quantile(ratios, 0.5) : 0;
}
} // namespace

ChannelNoise
NoiseOfVariance(const std::vector<WeightedImage> & sample, int channel, bool rician)
{
  std::vector<WeightedImage> windows;
  std::vector<float>         variances;
  std::vector<float>         values;
  for (const WeightedImage & window : sample)
  {
    const auto & [pixels, variance] =
      windows.emplace_back(WeightedImage{ window.pixels.Channel(channel), window.variance.Channel(channel) });
    for (std::size_t at = 0; at < pixels.values.size(); ++at)
    {
      if (variance.values[at] > 0)
      {
        variances.push_back(variance.values[at]);
        values.push_back(pixels.values[at]);
      }
    }
  }
  ChannelNoise noise;
  noise.isClean = variances.empty();
  const double gain = rician ? 0 : GainOf(windows);
  // The brightness at which the line gives no variance.
  std::transform(values.begin(), values.end(), variances.begin(), values.begin(), [&](double value, double variance) {
    return gain > 0 ? value - variance / gain : 0;
  });
  noise.quiet = std::sqrt(Quantile(variances, QuietQuantile));
  noise.deviation = noise.typical = std::sqrt(Quantile(variances, 0.5));
  noise.loud = std::sqrt(Quantile(variances, 1 - QuietQuantile));
  if (gain > 0)
  {
    // A floor under the variance lowers the darker pixels' values here, so the upper ones tell the line.
    noise.dark = Quantile(values, 0.75) + LeastLineAtDark * gain;
    noise.deviation = gain * std::sqrt(LeastLineAtDark);
    noise.slope = 1 / (LeastLineAtDark * gain);
  }
  return noise;
}

Image
MapOfVariance(const WeightedImage & part, const ChannelNoise & noise)
{
  const double base = noise.deviation * noise.deviation;
  if (noise.slope == 0)
  {
    return part.variance.With(
      part.pixels, [&](float variance, float) { return static_cast<float>(base > 0 ? variance / base : 1); });
  }
  // Local means have next to none of a pixel's own noise.
  const double  sigma = VarianceSigma.For(part.pixels.box.Size());
  const Lengths sigmas{ sigma, sigma, sigma };
  const Image   excess = part.variance.With(
    part.pixels, [&](float variance, float value) { return static_cast<float>(variance / base - noise.Line(value)); });
  return LocalMeans(excess, sigmas).With(LocalMeans(part.pixels, sigmas), [&](float more, float mean) {
    return static_cast<float>(std::max(1 + more / noise.Line(mean), LeastLineAtDark));
  });
}

bool
IsZeroCount(const ChannelNoise & noise, float value)
{
  // Half a photon above the line's zero, or anywhere below it.
  return noise.slope > 0 && noise.Line(value) < 0.5 / LeastLineAtDark;
}
} // namespace dicodile
