#include "jobs/restore/Normalisation.h"

#include "jobs/restore/Constants.h"
#include "jobs/restore/Interpolation.h"
#include "jobs/restore/Levels.h"
#include "jobs/restore/Rician.h"

#include <cmath>

namespace dicodile::restoration
{
namespace
{
/** The root mean square of the high-passed pixels. */
double
DetailOf(std::vector<Image> windows, const Poll & poll)
{
  for (Image & window : windows)
  {
    window = window - Interpolated(window, poll).Blurred(CleanDetailSigma);
  }
  const std::vector<float> details = KnownValues(windows);
  const double             energy = std::inner_product(details.begin(), details.end(), details.begin(), 0.0);
  return std::sqrt(energy / static_cast<double>(details.size() + 1));
}

/** Local Wiener shrinkage, for noise of variance 1: each pixel moves towards the mean of its known neighbours by the
 * share of their variance that is noise. */
Image
WienerFiltered(const Image & pixels)
{
  const Image zeros(pixels.box, pixels.channels);
  const Image known = pixels.With(pixels, [](float value, float) { return std::isnan(value) ? 0.0F : 1.0F; });
  const auto  localMean = [&](const Image & values, double sigma) {
    return KnownOr(values, zeros).Blurred(sigma).With(known.Blurred(sigma), std::divides<>());
  };
  const Image detail = pixels - localMean(pixels, LocalMeanSigma);
  const Image variance = localMean(detail.With(detail, std::multiplies<>()), LocalVarianceSigma);
  return pixels - detail.With(variance, [](float value, float local) { return value / std::max(1.0F, local); });
}
} // namespace

Normalisation::Normalisation(const std::vector<WeightedImage> & sample,
                             const RestoreOptions &             options,
                             const Poll &                       poll)
  : m_Rician(options.rician)
{
  const int           channels = sample.front().pixels.channels;
  const bool          hasVariance = !sample.front().variance.values.empty();
  const double        strength = options.strength.value_or(1);
  std::vector<Levels> levels(channels);
  for (int channel = 0; channel < channels; ++channel)
  {
    poll();
    const Levels & own = levels[channel] = LevelsOf(sample, channel, m_Rician);
    noise.push_back(own.noise);
    const bool isAskedFor = options.strength || hasVariance;
    removesNoise = removesNoise || (isAskedFor ? own.noise * strength > 0 : !own.isClean);
  }
  for (int channel = 0; channel < channels; ++channel)
  {
    double unit = noise[channel] * strength;
    if (!removesNoise)
    {
      unit = DetailOf(ChannelOfSample(sample, &WeightedImage::pixels, channel), poll);
    }
    if (noise[channel] == 0)
    {
      unit = std::max(unit, levels[channel].bulk.Length() / SpreadToAssumedNoise);
    }
    m_Units.push_back(static_cast<float>(std::clamp(unit, LeastUnit, GreatestUnit)));
  }
}

float
Normalisation::RelativeDeviation(const Image & variance, std::size_t at) const
{
  if (variance.values.empty() || std::isnan(variance.values[at]) || noise[at % noise.size()] == 0)
  {
    return 1;
  }
  const double deviation = std::sqrt(variance.values[at]) / noise[at % noise.size()];
  return static_cast<float>(std::clamp(deviation, LeastDeviation, GreatestDeviation));
}

Image
Normalisation::Normalised(Image pixels, const Image & variance) const
{
  for (std::size_t at = 0; at < pixels.values.size(); ++at)
  {
    float & value = pixels.values[at];
    value /= m_Units[at % m_Units.size()];
    if (m_Rician && removesNoise)
    {
      const float deviation = RelativeDeviation(variance, at);
      value = Stabilised(value / deviation) * deviation;
    }
  }
  return pixels;
}

NormalisedImage
Normalisation::Apply(WeightedImage image, const CoarseImage & coarse, const Poll & poll) const
{
  NormalisedImage result{ { Normalised(std::move(image.pixels), image.variance), {} }, {}, removesNoise };
  const Image &   pixels = result.pixels;
  if (removesNoise && !image.variance.values.empty())
  {
    result.variance = Image(pixels.box, pixels.channels);
    for (std::size_t at = 0; at < pixels.values.size(); ++at)
    {
      const float deviation = RelativeDeviation(image.variance, at);
      result.variance.values[at] = std::isnan(pixels.values[at]) ? NAN : deviation * deviation;
    }
  }
  if (!pixels.HasNaN())
  {
    result.filled = pixels;
    return result;
  }
  const Image guide = Normalised(coarse.Over(pixels.box, pixels.channels), image.variance);
  // A surface through the noisy pixels themselves would carry the noise's slopes into the holes.
  result.filled = KnownOr(pixels, Interpolated(removesNoise ? WienerFiltered(pixels) : pixels, guide, poll));
  return result;
}

Image
Normalisation::Invert(Image estimate, const Image & variance) const
{
  for (std::size_t at = 0; at < estimate.values.size(); ++at)
  {
    float & value = estimate.values[at];
    if (m_Rician && removesNoise)
    {
      const float deviation = RelativeDeviation(variance, at);
      value = Unbiased(value / deviation) * deviation;
    }
    else if (m_Rician)
    {
      value = std::max(value, 0.0F);
    }
    value *= m_Units[at % m_Units.size()];
  }
  return estimate;
}
} // namespace dicodile::restoration
