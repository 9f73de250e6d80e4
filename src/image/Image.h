#ifndef dicodile_Image_h
#define dicodile_Image_h

#include "dicodile/Model.h"
#include "geometry/Grid.h"
#include "image/Blur.h"

namespace dicodile
{
/** The pixels of a box, x fastest and channels interleaved. */
struct Image
{
  Image() = default;

  Image(const Box & extent, int channelCount, float value = 0)
    : box(extent)
    , channels(channelCount)
    , values(extent.Count() * channelCount, value)
  {}

  Image(const Box & extent, int channelCount, std::vector<float> given)
    : box(extent)
    , channels(channelCount)
    , values(std::move(given))
  {}

  Box                box;
  int                channels = 1;
  std::vector<float> values;

  /** Over another box; beyond its own it is mirrored. An empty image stays so. */
  [[nodiscard]] Image
  Over(const Box & other) const;

  [[nodiscard]] Image
  Blurred(const Lengths & sigmas) const;

  [[nodiscard]] Image
  Blurred(double sigma) const
  {
    return Blurred({ sigma, sigma, sigma });
  }

  /** An empty image stays so. */
  [[nodiscard]] Image
  Channel(int channel) const;

  /** From an image of one channel over the same box. */
  void
  SetChannel(int channel, const Image & from);

  [[nodiscard]] bool
  HasNaN() const;

  /** For the solver, which counts from the box's corner. `precisions` may be empty. */
  [[nodiscard]] ImageView
  View(const Image & precisions) const
  {
    return {
      values.data(), box.Size(), channels, 1, {}, precisions.values.empty() ? nullptr : precisions.values.data()
    };
  }

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(box, channels, values);
  }

  /** With `combine(own, other's)` for each value. */
  template <typename TCombiner>
  [[nodiscard]] Image
  With(const Image & other, const TCombiner & combine) const
  {
    Image result = *this;
    std::transform(values.begin(), values.end(), other.values.begin(), result.values.begin(), combine);
    return result;
  }
};

inline Image
operator-(const Image & a, const Image & b)
{
  return a.With(b, std::minus<>());
}

inline Image
operator+(const Image & a, const Image & b)
{
  return a.With(b, std::plus<>());
}

inline Image
operator*(const Image & a, const Image & b)
{
  return a.With(b, std::multiplies<>());
}

inline Image
operator/(const Image & a, const Image & b)
{
  return a.With(b, std::divides<>());
}

/** The pixels, with the fallback's values where they are NaN. */
Image
KnownOr(const Image & pixels, const Image & fallback);

/** The blur of the known values alone; NaN where it reaches none. */
Image
LocalMeans(const Image & pixels, const Lengths & sigmas);

/** Those of all the images that are not NaN. */
std::vector<float>
KnownValues(const std::vector<Image> & images);

/** One channel of each image. */
std::vector<Image>
ChannelOfEach(const std::vector<Image> & images, int channel);

/** Long steps call it often, on any thread. It throws once the user has asked to stop. */
using Poll = std::function<void()>;

/** Pixels with what is known of their reliability. */
struct WeightedImage
{
  /** NaN where a pixel is missing or masked. */
  Image pixels;
  /** Laid out like the pixels, and NaN where they are. Empty if none was given. */
  Image variance;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(pixels, variance);
  }
};

std::vector<Image>
PixelsOfEach(const std::vector<WeightedImage> & images);
} // namespace dicodile

#endif
