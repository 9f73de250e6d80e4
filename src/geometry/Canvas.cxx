#include "geometry/Canvas.h"

#include "geometry/Partition.h"

#include <stdexcept>

namespace dicodile
{
Canvas::Canvas(const std::vector<Index> & sizes, const Index & atomSize, bool mayOverhang)
  : atom(atomSize)
  , half(PerAxis([&](int axis) { return atomSize[axis] / 2; }))
  , overhang(mayOverhang)
{
  // Leaves room in an int for the margins that the solver adds.
  constexpr int LongestAxis = 1 << 30;
  for (const Index & size : sizes)
  {
    for (int axis = stackAxis; axis < MaximumAxes; ++axis)
    {
      if (size[axis] > 1)
      {
        stackAxis = axis;
      }
    }
  }
  Index origin{};
  for (const Index & size : sizes)
  {
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      if (size[axis] > LongestAxis - origin[axis])
      {
        throw std::invalid_argument("the images have more than 2^30 pixels along one axis");
      }
    }
    const Box & extent = extents.emplace_back(Box{ origin, Add(origin, size) });
    pixels.upper = PerAxis([&](int axis) { return std::max(pixels.upper[axis], extent.upper[axis]); });
    origin[stackAxis] = extent.upper[stackAxis] + (overhang ? atomSize[stackAxis] - 1 : 0);
  }
  positions = PositionsOn(pixels);
}

Box
Canvas::PartOf(const Box & corners, int workers, int worker) const
{
  const Box inner = corners.Intersection(positions);
  if (inner.Empty() || workers == 1)
  {
    return worker == 0 && !corners.Empty() ? corners : Box{};
  }

  // Small images leave gaps on the canvas.
  WorkMap map = extents.size() > 1 ? WorkMap::Blank(inner, atom) : WorkMap{};
  for (const Box & extent : extents)
  {
    const Box own = PositionsOn(extent);
    map.grid.ForEachRun(own, [&](std::size_t first, std::size_t end) {
      for (std::size_t block = first; block < end; ++block)
      {
        map.work[block] += static_cast<double>(map.grid.Block(block).Intersection(own).Count());
      }
    });
  }
  Box part = Partition(inner, ChooseWorkerGrid(inner.Size(), atom, workers), atom, std::move(map)).Of(worker);
  for (int axis = 0; axis < MaximumAxes && !part.Empty(); ++axis)
  {
    if (part.lower[axis] == inner.lower[axis])
    {
      part.lower[axis] = corners.lower[axis];
    }
    if (part.upper[axis] == inner.upper[axis])
    {
      part.upper[axis] = corners.upper[axis];
    }
  }
  return part;
}
} // namespace dicodile
