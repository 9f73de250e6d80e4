#include "jobs/restore/Cutting.h"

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
Cutting::Background(double sigma) const
{
  if (!isNoisy)
  {
    return filled.Blurred(sigma);
  }
  // An interpolated value is about as sure as its neighbours.
  const bool  isUniform = sureness.values.empty();
  const Image weights =
    isUniform ? Image()
              : sureness.With(pixels, [](float sure, float value) { return std::isnan(value) ? 1 : sure * sure; });
  Image      weight;
  const auto blur = [&](double width) {
    weight = isUniform ? Image() : weights.Blurred(width);
    return isUniform ? filled.Blurred(width)
                     : filled.With(weights, std::multiplies<>()).Blurred(width).With(weight, std::divides<>());
  };
  // The fewer the axes, the more noise a narrow blur keeps.
  const int axes = CountLongAxes(filled.box.Size());
  Image     narrow = blur(sigma);
  Image     background = narrow;
  for (int octave = axes; octave <= MaximumAxes; ++octave, sigma *= 2)
  {
    Image       wide = blur(2 * sigma);
    const Image band = narrow - wide;
    const Image energy = band.With(band, std::multiplies<>()).Blurred(2 * sigma);
    const auto  noise = static_cast<float>(NoiseInBand(sigma, axes));
    for (std::size_t at = 0; at < band.values.size(); ++at)
    {
      const float local = isUniform ? noise : noise / weight.values[at];
      background.values[at] -= band.values[at] * local / std::max(local, energy.values[at]);
    }
    narrow = std::move(wide);
  }
  return background;
}
} // namespace dicodile::restoration
