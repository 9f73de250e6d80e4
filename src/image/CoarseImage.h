#ifndef dicodile_CoarseImage_h
#define dicodile_CoarseImage_h

#include "image/Image.h"

namespace dicodile
{
/** An image's means over cells of `step` pixels, with no gaps. */
struct CoarseImage
{
  Index step = Ones;
  Image means;

  /** Interpolated linearly. Zero if there are no means. */
  [[nodiscard]] Image
  Over(const Box & box, int channels) const;
};

/** The cells of `step` pixels that a box meets. */
Box
CellsOf(const Box & box, const Index & step);

/** The sum and the number of the known values in each cell. */
struct CellSums
{
  CellSums() = default;

  CellSums(const Image & pixels, const Index & step);

  Image sums;
  Image counts;

  /** NaN where a cell has no known value. */
  [[nodiscard]] Image
  Means() const
  {
    return sums / counts;
  }

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(sums, counts);
  }
};
} // namespace dicodile

#endif
