#ifndef dicodile_restoration_Plane_h
#define dicodile_restoration_Plane_h

#include "dicodile/Model.h"
#include "geometry/Grid.h"

namespace dicodile::restoration
{
/** The interleaved pixels of a box. */
struct Plane
{
  Plane() = default;

  Plane(const Box & extent, int channelCount, float value = 0)
    : box(extent)
    , channels(channelCount)
    , values(extent.Count() * channelCount, value)
  {}

  Box                box;
  int                channels = 1;
  std::vector<float> values;

  /** Over another box; beyond its own it is mirrored. An empty plane stays so. */
  [[nodiscard]] Plane
  Over(const Box & other) const;

  [[nodiscard]] Plane
  Blurred(double sigma) const;

  [[nodiscard]] bool
  HasNaN() const;

  /** With `combine(own, other's)` for each value. */
  template <typename TCombiner>
  [[nodiscard]] Plane
  With(const Plane & other, const TCombiner & combine) const
  {
    Plane result = *this;
    std::transform(values.begin(), values.end(), other.values.begin(), result.values.begin(), combine);
    return result;
  }
};

inline Plane
operator-(const Plane & a, const Plane & b)
{
  return a.With(b, std::minus<>());
}

inline Plane
operator+(const Plane & a, const Plane & b)
{
  return a.With(b, std::plus<>());
}

/** `length` on the axes along which the image has more than one pixel, else `otherwise`. */
inline Index
OnLongAxes(const Index & image, int length, int otherwise)
{
  return PerAxis([&](int axis) { return image[axis] > 1 ? length : otherwise; });
}
} // namespace dicodile::restoration

#endif
