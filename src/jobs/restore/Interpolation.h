#ifndef dicodile_restoration_Interpolation_h
#define dicodile_restoration_Interpolation_h

#include "image/Image.h"

namespace dicodile::restoration
{
/** An image's means over cells of `step` pixels, with no gaps. */
struct Sketch
{
  Index step = Ones;
  Image means;

  /** Interpolated linearly. Zero if there are no means. */
  [[nodiscard]] Image
  Over(const Box & box, int channels) const;
};

/** Adds the known values of `pixels`, and their number, to their cells. */
void
AddToCells(const Image & pixels, const Index & step, Image & sums, Image & counts);

/** Replaces NaN by the smoothest surface through the other values, which is the biharmonic one.
 *
 * Some pixels deep in a hole it passes into `guide`. So it depends on nearby pixels alone, and panels agree on it. */
Image
Interpolated(const Image & pixels, const Image & guide);

/** The same, guided by ever coarser copies of itself. A channel with no value at all becomes zero. */
Image
Interpolated(const Image & pixels);
} // namespace dicodile::restoration

#endif
