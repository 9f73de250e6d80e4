#ifndef dicodile_restoration_Cutting_h
#define dicodile_restoration_Cutting_h

#include "image/Image.h"

namespace dicodile::restoration
{
/** Pixels ready to be coded: in standard deviations of their channel's typical noise, or if clean of its detail. */
struct Cutting
{
  /** NaN is missing. */
  Image pixels;
  /** The same with the holes interpolated. */
  Image filled;
  /** The inverse of each value's standard deviation. Empty if all are 1. */
  Image sureness;
  bool  isNoisy = true;

  /** A blur of `sigma` pixels. In a noisy image it is wider wherever the narrow one holds nothing but noise. */
  [[nodiscard]] Image
  Background(double sigma) const;
};
} // namespace dicodile::restoration

#endif
