#ifndef dicodile_restoration_Cutting_h
#define dicodile_restoration_Cutting_h

#include "restoration/Plane.h"

namespace dicodile::restoration
{
/** Pixels ready to be coded: in standard deviations of their channel's typical noise, or if clean of its detail. */
struct Cutting
{
  /** NaN is missing. */
  Plane pixels;
  /** The same with the holes interpolated. */
  Plane filled;
  /** The inverse of each value's standard deviation. Empty if all are 1. */
  Plane sureness;
  bool  isNoisy = true;

  /** A blur of `sigma` pixels. In a noisy image it is wider wherever the narrow one holds nothing but noise. */
  [[nodiscard]] Plane
  Background(double sigma) const;
};
} // namespace dicodile::restoration

#endif
