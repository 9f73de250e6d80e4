#include "jobs/restore/Normalisation.h"

#include "jobs/restore/Constants.h"
#include "jobs/restore/Interpolation.h"
#include "image/Bulk.h"
#include "image/Rician.h"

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
  const auto localMean = [&](const Image & values, double sigma) {
    return LocalMeans(values, { sigma, sigma, sigma });
  };
  const Image detail = pixels - localMean(pixels, LocalMeanSigma);
  const Image variance = localMean(detail * detail, LocalVarianceSigma);
  return pixels - detail.With(variance, [](float value, float local) { return value / std::max(1.0F, local); });
}

float
RootAt(const Image & map, std::size_t at)
{
  return map.values.empty() ? 1 : std::sqrt(map.values[at]);
}

float
SignedSquare(float value)
{
  return value * std::abs(value);
}

/** The expected squares of an image's pixels, from an estimate of their means. */
Image
MeanSquares(const Image & means, const NormalisedImage & image)
{
  const Image  pixels = image.pixels.Over(means.box);
  const double sigma = VarianceSigma.For(image.Shape());
  // They exceed the squares of the means by the variance. That is measured, since few photons leave less than 1.
  const Image remainders = pixels.With(means, [](float value, float mean) {
    return (value < 0) == (mean < 0) ? std::copysign((value - mean) * (value - mean), mean)
                                     : SignedSquare(value) - SignedSquare(mean) - 2 * std::abs(mean) * (value - mean);
  });
  const Image squares = means.With(LocalMeans(remainders, image.Stretched(sigma)), [](float mean, float variance) {
    return SignedSquare(mean) + (std::isnan(variance) ? 0 : variance);
  });
  // The codings shrink the bright parts most, which loses about 2% of few photons. So each area gets back its light.
  const Lengths wide = image.Stretched(LightInVarianceSigmas * sigma);
  const Image   lost = pixels.With(squares, [](float value, float square) { return SignedSquare(value) - square; });
  const Image   sizes = squares.With(squares, [](float square, float) { return std::abs(square); });
  return squares.With(LocalMeans(lost, wide) / sizes.Blurred(wide), [](float square, float share) {
    return square + (std::abs(share) < 1 ? share * std::abs(square) : 0);
  });
}

Index
StretchFor(const NoiseModel & noise)
{
  return PerAxis([&](int axis) {
    const auto isOversampled = [&](const ChannelNoise & own) { return own.oversampling[axis] > 1; };
    const bool isWide = std::any_of(noise.channels.begin(), noise.channels.end(), isOversampled);
    return noise.shape[axis] == 1 ? 0 : 1 + static_cast<int>(isWide);
  });
}
} // namespace

Normalisation::Normalisation(const std::vector<WeightedImage> & sample,
                             const NoiseHints &                 hints,
                             std::optional<double>              strength,
                             const Poll &                       poll)
  : noise(sample, hints, poll)
{
  const double factor = strength.value_or(1);
  removesNoise = std::any_of(noise.channels.begin(), noise.channels.end(), [&](const ChannelNoise & own) {
    return strength ? own.deviation * factor > 0 : !own.isClean;
  });
  const std::vector<Image> pixels = PixelsOfEach(sample);
  for (const ChannelNoise & own : noise.channels)
  {
    const std::vector<Image> windows = ChannelOfEach(pixels, static_cast<int>(m_Scales.size()));
    const double             seen = own.plateau * own.shared;
    double                   unit = removesNoise
                                      ? own.deviation * seen * factor * (own.plateau > 1 && own.variesWithPlace ? StreakedStrength : 1)
                                      : DetailOf(windows, poll);
    if (own.deviation == 0)
    {
      unit = std::max(unit, BulkOf(KnownValues(windows)).Length() / SpreadToAssumedNoise);
    }
    const double slope = removesNoise ? own.slope : 0;
    // Anscombe's three eighths of a photon.
    const double offset = 1 - slope * own.dark + 3.0 / 8 * std::pow(slope * own.deviation, 2);
    m_Scales.push_back(
      { static_cast<float>(std::clamp(unit, LeastUnit, GreatestUnit)), static_cast<float>(1 / seen), offset, slope });
  }
}

Image
Normalisation::Normalised(Image pixels, const Image & map) const
{
  for (std::size_t at = 0; at < pixels.values.size(); ++at)
  {
    const Scale & scale = m_Scales[at % m_Scales.size()];
    float &       value = pixels.values[at];
    if (scale.slope > 0)
    {
      // The generalised Anscombe transform. Below 0 its root is mirrored, so that nothing is lost.
      const double line = scale.offset + scale.slope * value;
      value = static_cast<float>(2 / scale.slope * std::copysign(std::sqrt(std::abs(line)), line));
    }
    value /= scale.unit;
    if (noise.rician && removesNoise)
    {
      const float deviation = scale.deviation * RootAt(map, at);
      value = Stabilised(value / deviation) * deviation;
    }
  }
  return pixels;
}

NormalisedImage
Normalisation::Apply(const Part & part, const CoarseImage & coarse, const Poll & poll) const
{
  Image map = removesNoise ? noise.MapOf(part) : Image();
  for (float & variance : map.values)
  {
    variance = std::isnan(variance) ? 1 : std::clamp(variance, LeastVariance, GreatestVariance);
  }
  Image      pixels = Normalised(part.pixels, map);
  const auto guide = [&] { return Normalised(coarse.Over(pixels.box, pixels.channels), map); };
  if (!part.inside.values.empty())
  {
    const Image extended = Extended(pixels);
    for (std::size_t at = 0; at < pixels.values.size(); ++at)
    {
      if (part.IsOutside(at))
      {
        pixels.values[at] = extended.values[at];
      }
    }
  }
  // A surface through the noisy pixels themselves would carry the noise's slopes into the holes.
  Image filled = pixels.HasNaN()
                   ? KnownOr(pixels, Interpolated(removesNoise ? WienerFiltered(pixels) : pixels, guide(), poll))
                   : pixels;
  return { { std::move(pixels), std::move(map) },
           std::move(filled),
           removesNoise,
           StretchFor(noise),
           !noise.isGiven || noise.channels.front().slope > 0 };
}

Image
Normalisation::Invert(Image estimate, const NormalisedImage & image) const
{
  const Image map = image.variance.Over(estimate.box);
  const bool  hasLine =
    std::any_of(m_Scales.begin(), m_Scales.end(), [](const Scale & scale) { return scale.slope > 0; });
  const Image squares = hasLine ? MeanSquares(estimate, image) : Image();
  for (std::size_t at = 0; at < estimate.values.size(); ++at)
  {
    const Scale & scale = m_Scales[at % m_Scales.size()];
    double        value = estimate.values[at];
    if (noise.rician && removesNoise)
    {
      const float deviation = scale.deviation * RootAt(map, at);
      value = Unbiased(estimate.values[at] / deviation) * deviation;
    }
    else if (noise.rician)
    {
      value = std::max(value, 0.0);
    }
    if (scale.slope > 0)
    {
      const double line = squares.values[at] * std::pow(scale.unit * scale.slope / 2, 2);
      value = (line - scale.offset) / scale.slope / scale.unit;
    }
    estimate.values[at] = static_cast<float>(value * scale.unit);
  }
  return estimate;
}
} // namespace dicodile::restoration
