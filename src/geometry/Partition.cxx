#include "geometry/Partition.h"

#include <cmath>
#include <limits>

namespace dicodile
{
WorkMap
WorkMap::Blank(const Box & positions, const Index & atomSize)
{
  constexpr std::size_t MostBlocks = 8192;
  Index                 block = PerAxis([&](int axis) { return DivideUp(atomSize[axis], 2); });
  while (Grid(positions, block).Count() > MostBlocks)
  {
    block = PerAxis([&](int axis) { return std::min(positions.Size()[axis], DivideUp(block[axis], 2) + block[axis]); });
  }
  const Grid grid(positions, block);
  return { grid, std::vector<double>(grid.Count()) };
}

int
WorkMap::Quantile(const Box & box, int axis, double fraction) const
{
  struct Layer
  {
    double work = 0;
    int    lower = 0;
    int    thickness = 0;
  };
  std::vector<Layer> layers(grid.Shape()[axis]);
  double             total = 0;
  grid.ForEachRun(box, [&](std::size_t first, std::size_t end) {
    for (std::size_t block = first; block < end; ++block)
    {
      if (work[block] == 0)
      {
        continue;
      }
      const Box    whole = grid.Block(block);
      const Box    part = whole.Intersection(box);
      const double inside = work[block] * static_cast<double>(part.Count()) / static_cast<double>(whole.Count());
      Layer &      layer = layers[grid.Coordinates(whole.lower)[axis]];
      layer = { layer.work + inside, part.lower[axis], part.Size()[axis] };
      total += inside;
    }
  });
  double left = fraction * total;
  for (const Layer & layer : layers)
  {
    if (layer.work > 0 && left <= layer.work)
    {
      return layer.lower + static_cast<int>(std::lround(layer.thickness * left / layer.work));
    }
    left -= layer.work;
  }
  return box.lower[axis] + static_cast<int>(std::lround(box.Size()[axis] * fraction));
}

Index
ChooseWorkerGrid(const Index & positions, const Index & atomSize, int workers)
{
  const Index room = PerAxis([&](int axis) { return std::clamp(positions[axis] / atomSize[axis], 1, workers); });
  Index       best = Ones;
  double      bestBorder = std::numeric_limits<double>::infinity();
  for (int x = 1; x <= room[0]; ++x)
  {
    for (int y = 1; y <= std::min(room[1], workers / x); ++y)
    {
      const Index shape{ x, y, std::min(room[2], workers / (x * y)) };
      double      border = 0;
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        border += (shape[axis] - 1.0) * atomSize[axis] / positions[axis];
      }
      if (Volume(shape) > Volume(best) || (Volume(shape) == Volume(best) && border < bestBorder))
      {
        best = shape;
        bestBorder = border;
      }
    }
  }
  return best;
}

Partition::Partition(const Box &   positions,
                     const Index & shape,
                     const Index & atomSize,
                     WorkMap       map,
                     const Index & shift)
  : m_Whole{ 0, shape, positions }
  , m_LeastWidth(PerAxis([&](int axis) { return std::min(atomSize[axis], positions.Size()[axis] / shape[axis]); }))
  , m_Map(std::move(map))
  , m_Shift(shift)
{}

std::pair<Partition::Group, Partition::Group>
Partition::Halve(const Group & group) const
{
  const int axis = SlowestLongAxis(group.shape);
  Group     below = group;
  Group     above = group;
  below.shape[axis] /= 2;
  above.shape[axis] -= below.shape[axis];
  above.first += static_cast<int>(Volume(below.shape));

  const auto [cut, isNew] = m_Cuts.try_emplace(above.first);
  if (isNew)
  {
    cut->second =
      std::clamp(m_Map.Quantile(group.region, axis, 1.0 * below.shape[axis] / group.shape[axis]) + m_Shift[axis],
                 group.region.lower[axis] + below.shape[axis] * m_LeastWidth[axis],
                 group.region.upper[axis] - above.shape[axis] * m_LeastWidth[axis]);
  }
  below.region.upper[axis] = above.region.lower[axis] = cut->second;
  return { below, above };
}

Box
Partition::Of(int worker) const
{
  if (worker >= Volume(m_Whole.shape))
  {
    return {};
  }
  Group group = m_Whole;
  while (group.shape != Ones)
  {
    const auto [below, above] = Halve(group);
    group = worker < above.first ? below : above;
  }
  return group.region;
}

void
Partition::Search(const Group & group, const Box & box, const Visitor & visit) const
{
  if (!group.region.Overlaps(box))
  {
    return;
  }
  if (group.shape == Ones)
  {
    visit(group.first, group.region);
    return;
  }
  const auto [below, above] = Halve(group);
  Search(below, box, visit);
  Search(above, box, visit);
}
} // namespace dicodile
