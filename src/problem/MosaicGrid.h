#ifndef dicodile_MosaicGrid_h
#define dicodile_MosaicGrid_h

#include "geometry/Grid.h"

#include <cmath>

namespace dicodile
{
/** Where the atoms' pictures lie in a mosaic: in reading order, with row 0 first. */
struct MosaicGrid
{
  /** For 0 columns it takes as many as make it about square. */
  MosaicGrid(int count, const Index & pictureSize, int pictureGap, int wantedColumns = 0)
    : size(pictureSize)
    , gap(pictureGap)
    , columns(std::min(count,
                       wantedColumns > 0
                         ? wantedColumns
                         : static_cast<int>(std::ceil(std::sqrt(1.0 * count * (size[1] + gap) / (size[0] + gap))))))
    , rows(DivideUp(count, columns))
  {}

  /** From the first picture's corner to the last one's far corner. */
  [[nodiscard]] Index
  Span() const
  {
    return Add(CornerOf(columns * rows - 1), size);
  }

  [[nodiscard]] Index
  CornerOf(int picture) const
  {
    return { picture % columns * (size[0] + gap), picture / columns * (size[1] + gap), 0 };
  }

  Index size;
  int   gap;
  int   columns;
  int   rows;
};
} // namespace dicodile

#endif
