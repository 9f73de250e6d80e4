#ifndef dicodile_Image_h
#define dicodile_Image_h

#include "dicodile/Model.h"
#include "geometry/Grid.h"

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
  Blurred(double sigma) const;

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
} // namespace dicodile

#endif
