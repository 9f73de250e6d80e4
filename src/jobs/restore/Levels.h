#ifndef dicodile_restoration_Levels_h
#define dicodile_restoration_Levels_h

#include "image/Image.h"

namespace dicodile::restoration
{
struct Interval
{
  double lower = 0;
  double upper = 0;

  [[nodiscard]] double
  Length() const
  {
    return upper - lower;
  }

  /** With both ends clamped to the bounds. */
  [[nodiscard]] Interval
  Within(const Interval & bounds) const
  {
    return { std::clamp(lower, bounds.lower, bounds.upper), std::clamp(upper, bounds.lower, bounds.upper) };
  }

  /** Negative inside it, and NaN for NaN. */
  [[nodiscard]] double
  DistanceTo(double value) const
  {
    return std::max(lower - value, value - upper);
  }
};

/** From a quantile of the values to the opposite one. */
Interval
Middle(std::vector<float> values, double tail);

/** What a sample of the image says of one channel. */
struct Levels
{
  /** The standard deviation of white noise, or the median one of a given variance; 0 if it shows none. */
  double noise = 0;
  /** Where most values lie, padding aside. */
  Interval bulk;
  /** Whether that noise is next to nothing, or is rather the picture's own fine detail. */
  bool isClean = true;
};

Levels
LevelsOf(const std::vector<WeightedImage> & sample, int channel, bool rician);

/** One channel of an image. An empty image stays so. */
Image
ChannelOf(const Image & image, int channel);

/** One channel of the windows' pixels or variances. */
std::vector<Image>
ChannelOfSample(const std::vector<WeightedImage> & sample, Image WeightedImage::* part, int channel);

/** Those that are not NaN. */
std::vector<float>
KnownValues(const std::vector<Image> & windows);
} // namespace dicodile::restoration

#endif
