#ifndef dicodile_Placement_h
#define dicodile_Placement_h

#include "dicodile/Box.h"

#include <cmath>

namespace dicodile
{
/** Where a grid lies in physical space. By default a pixel's point is its index. */
struct Placement
{
  using Point = std::array<double, MaximumAxes>;

  /** The point of pixel 0. */
  Point origin{};
  /** From a pixel to the next, along each axis. */
  std::array<Point, MaximumAxes> steps{ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } };

  [[nodiscard]] Point
  PointOf(const Point & index) const
  {
    Point point = origin;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      for (int coordinate = 0; coordinate < MaximumAxes; ++coordinate)
      {
        point[coordinate] += steps[axis][coordinate] * index[axis];
      }
    }
    return point;
  }

  /** Whether two grids have the corners of `box` within half a pixel, or one says nothing of its place. Only the first
   * `axes` coordinates count. */
  [[nodiscard]] bool
  Overlays(const Placement & other, const Box & box, int axes) const
  {
    double finest = INFINITY;
    for (int axis = 0; axis < axes; ++axis)
    {
      finest = std::min(finest, std::hypot(steps[axis][0], steps[axis][1], steps[axis][2]));
    }
    bool close = true;
    bool isPlain = true;
    bool otherIsPlain = true;
    for (int moved = -1; moved < MaximumAxes; ++moved)
    {
      Point corner{};
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        corner[axis] = axis == moved ? box.upper[axis] - 1 : box.lower[axis];
      }
      const Point here = PointOf(corner);
      const Point there = other.PointOf(corner);
      for (int axis = 0; axis < axes; ++axis)
      {
        close = close && std::abs(here[axis] - there[axis]) <= finest / 2;
        isPlain = isPlain && here[axis] == corner[axis];
        otherIsPlain = otherIsPlain && there[axis] == corner[axis];
      }
    }
    return close || isPlain || otherIsPlain;
  }
};
} // namespace dicodile

#endif
