#ifndef dicodile_Tiles_h
#define dicodile_Tiles_h

#include "dicodile/Model.h"
#include "problem/Bitmap.h"

namespace dicodile
{
struct TileStyle
{
  /** Slices are enlarged by a whole factor to about this many pixels. Curves get this height and twice the width. */
  int side = 128;
  /** Whether the data's second and third axes point up, as in ParaView, and not down. */
  bool upwards = false;
  /** If not empty, the only channels that are drawn in grey. */
  std::vector<int> channels{};
};

/** Draws values that are laid out like one of these atoms, over the whole range of brightness: curves for a signal, one
 * tile for an image, and the three central slices for a volume. Three channels make a colour, and any other number is
 * drawn in grey, one row for each. NaN is purple, or a gap in a curve. */
Bitmap
DrawTile(const float * values, const Dictionary & shape, const TileStyle & style);
} // namespace dicodile

#endif
