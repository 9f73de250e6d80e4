#ifndef dicodile_Canvas_h
#define dicodile_Canvas_h

#include "geometry/Grid.h"

namespace dicodile
{
/** The images of a problem, stacked along their slowest axis, so that many are solved like one.
 *
 * The atoms of two images never meet: if they may overhang, the images lie that far apart. */
struct Canvas
{
  /** Throws if the stack grows too long for an int. */
  Canvas(const std::vector<Index> & sizes, const Index & atomSize, bool mayOverhang = false);

  /** The corners of the atoms whose centres lie in these pixels, and the way back. */
  [[nodiscard]] Box
  CornersOf(const Box & centres) const
  {
    return { Subtract(centres.lower, half), Subtract(centres.upper, half) };
  }

  [[nodiscard]] Box
  CentresOf(const Box & corners) const
  {
    return { Add(corners.lower, half), Add(corners.upper, half) };
  }

  /** The corners at which an atom may lie on these pixels. */
  [[nodiscard]] Box
  PositionsOn(const Box & extent) const
  {
    return overhang ? CornersOf(extent) : extent.Grown({}, Subtract(Ones, atom));
  }

  /** One worker's part of a region of corners, which is cut so that all get as many positions. A surplus one gets none.
   */
  [[nodiscard]] Box
  PartOf(const Box & corners, int workers, int worker) const;

  Index atom;
  /** From an atom's corner to its centre. */
  Index            half;
  bool             overhang;
  int              stackAxis = 0;
  std::vector<Box> extents;
  /** Bounds all extents. */
  Box pixels;
  /** Bounds the corners at which an atom fits. */
  Box positions;
};
} // namespace dicodile

#endif
