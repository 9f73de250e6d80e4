#include "jobs/restore/NormalisedImage.h"

#include <cmath>

namespace dicodile::restoration
{
namespace
{
/** What a blur by `sigma` less one by twice that leaves of white noise of variance 1. */
double
NoiseInBand(double sigma, int axes)
{
  const auto overlap = [&](double a, double b) { return std::pow(2 * std::acos(-1.0) * (a * a + b * b), -axes / 2.0); };
  return overlap(sigma, sigma) - 2 * overlap(sigma, 2 * sigma) + overlap(2 * sigma, 2 * sigma);
}
} // namespace

Image
NormalisedImage::Deviations(const Box & box) const
{
  Image deviations = variance.values.empty() ? Image(box, pixels.channels, 1) : variance.Over(box);
  std::transform(deviations.values.begin(), deviations.values.end(), deviations.values.begin(), [](float own) {
    return std::sqrt(own);
  });
  return deviations;
}

Image
NormalisedImage::InverseDeviations() const
{
  return variance.With(pixels, [](float own, float value) { return std::isnan(value) ? 0 : 1 / std::sqrt(own); });
}

Image
NormalisedImage::Background(double sigma, const Poll & poll) const
{
  if (!isNoisy)
  {
    return filled.Blurred(Stretched(sigma));
  }
  // An interpolated value counts as one of typical precision.
  const Image precisions =
    variance.With(pixels, [](float own, float value) { return std::isnan(value) ? 1 : 1 / own; });
  const bool isUniform = precisions.values.empty();
  Image      localPrecisions;
  const auto blur = [&](double width) {
    poll();
    if (isUniform)
    {
      return filled.Blurred(Stretched(width));
    }
    localPrecisions = precisions.Blurred(Stretched(width));
    return filled.With(precisions, std::multiplies<>()).Blurred(Stretched(width)) / localPrecisions;
  };
  // The fewer the axes, the more noise a blur keeps: volumes need one octave, images two and signals three.
  const int axes = CountLongAxes(Shape());
  Image     narrow = blur(sigma);
  Image     background = narrow;
  for (int octave = axes; octave <= MaximumAxes; ++octave, sigma *= 2)
  {
    Image       wide = blur(2 * sigma);
    const Image band = narrow - wide;
    const Image energy = (band * band).Blurred(Stretched(2 * sigma));
    const auto  noise =
      static_cast<float>(NoiseInBand(sigma, axes) /
                         static_cast<double>(Volume(PerAxis([&](int axis) { return std::max(stretch[axis], 1); }))));
    for (std::size_t at = 0; at < band.values.size(); ++at)
    {
      const float local = isUniform ? noise : noise / localPrecisions.values[at];
      background.values[at] -= band.values[at] * local / std::max(local, energy.values[at]);
    }
    narrow = std::move(wide);
  }
  return background;
}
} // namespace dicodile::restoration
