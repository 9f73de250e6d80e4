#ifndef dicodile_Grid_h
#define dicodile_Grid_h

#include "dicodile/Box.h"

#include <cstddef>
#include <numeric>
#include <vector>

namespace dicodile
{
constexpr Index Ones{ 1, 1, 1 };

template <typename TInteger>
constexpr TInteger
DivideUp(TInteger count, TInteger step)
{
  return (count + step - 1) / step;
}

template <typename TInteger>
constexpr TInteger
RoundUp(TInteger count, TInteger step)
{
  return DivideUp(count, step) * step;
}

/** The index whose entry on each axis is `make(axis)`. */
template <typename TMaker>
Index
PerAxis(const TMaker & make)
{
  return { make(0), make(1), make(2) };
}

/** The indices within `reach` of `centre`. */
inline Box
Around(const Index & centre, const Index & reach)
{
  return Box{ centre, Add(centre, Ones) }.Grown(reach, reach);
}

/** The indices within `reach` of a box; none if it is empty. */
inline Box
Near(const Box & box, const Index & reach)
{
  return box.Empty() ? Box{} : box.Grown(reach, reach);
}

/** The least box that holds both. */
inline Box
Hull(const Box & a, const Box & b)
{
  if (a.Empty() || b.Empty())
  {
    return a.Empty() ? b : a;
  }
  return { PerAxis([&](int axis) { return std::min(a.lower[axis], b.lower[axis]); }),
           PerAxis([&](int axis) { return std::max(a.upper[axis], b.upper[axis]); }) };
}

/** The inverse of Box::Offset. */
inline Index
IndexAt(const Box & box, std::int64_t offset)
{
  const Index size = box.Size();
  return Add(box.lower,
             { static_cast<int>(offset % size[0]),
               static_cast<int>(offset / size[0] % size[1]),
               static_cast<int>(offset / size[0] / size[1]) });
}

/** A box cut into equal blocks, numbered with x fastest. The last block on an axis may be short. */
class Grid
{
public:
  Grid() = default;

  Grid(const Box & bounds, const Index & blockSize)
    : m_Bounds(bounds)
    , m_BlockSize(blockSize)
    , m_Blocks{ {},
                PerAxis([&](int axis) { return bounds.Empty() ? 0 : DivideUp(bounds.Size()[axis], blockSize[axis]); }) }
    , m_Reciprocals{ 1.0 / blockSize[0], 1.0 / blockSize[1], 1.0 / blockSize[2] }
  {}

  [[nodiscard]] std::size_t
  Count() const
  {
    return m_Blocks.Count();
  }

  [[nodiscard]] const Index &
  Shape() const
  {
    return m_Blocks.upper;
  }

  [[nodiscard]] const Index &
  BlockSize() const
  {
    return m_BlockSize;
  }

  [[nodiscard]] std::size_t
  BlockOf(const Index & at) const
  {
    return m_Blocks.Offset(Coordinates(at));
  }

  [[nodiscard]] Box
  Block(std::size_t block) const
  {
    const Index place = IndexAt(m_Blocks, static_cast<std::int64_t>(block));
    const Index lower = PerAxis([&](int axis) { return m_Bounds.lower[axis] + place[axis] * m_BlockSize[axis]; });
    return Box{ lower, Add(lower, m_BlockSize) }.Intersection(m_Bounds);
  }

  /** Calls `visit(first, end)` for each row of the blocks that meet `box`. */
  template <typename TVisitor>
  void
  ForEachRun(const Box & box, const TVisitor & visit) const
  {
    const Box inside = box.Intersection(m_Bounds);
    if (inside.Empty())
    {
      return;
    }
    const Box         blocks{ Coordinates(inside.lower), Add(Coordinates(Subtract(inside.upper, Ones)), Ones) };
    const std::size_t length = blocks.Size()[0];
    ForEachRow(blocks, [&](const Index & row) {
      const std::size_t first = m_Blocks.Offset(row);
      visit(first, first + length);
    });
  }

  /** The place among the blocks of the one that holds `at`. */
  [[nodiscard]] Index
  Coordinates(const Index & at) const
  {
    // Quicker than dividing, and exact: the half keeps the product clear of whole numbers.
    return PerAxis(
      [&](int axis) { return static_cast<int>((at[axis] - m_Bounds.lower[axis] + 0.5) * m_Reciprocals[axis]); });
  }

private:
  Box   m_Bounds;
  Index m_BlockSize = Ones;
  Box   m_Blocks;

  std::array<double, MaximumAxes> m_Reciprocals{ 1, 1, 1 };
};

/** Items that have a `corner`, sorted into a grid's blocks so that those in a box are found quickly. */
template <typename TItem>
class Buckets
{
public:
  Buckets() = default;

  Buckets(const Grid & grid, const std::vector<TItem> & items)
    : m_Grid(grid)
    , m_Items(items.size())
    , m_Starts(grid.Count() + 2)
  {
    for (const TItem & item : items)
    {
      ++m_Starts[grid.BlockOf(item.corner) + 2];
    }
    std::partial_sum(m_Starts.begin(), m_Starts.end(), m_Starts.begin());
    for (const TItem & item : items)
    {
      m_Items[m_Starts[grid.BlockOf(item.corner) + 1]++] = item;
    }
  }

  [[nodiscard]] const std::vector<TItem> &
  Items() const
  {
    return m_Items;
  }

  /** Calls `visit(first, end)` for runs of Items() that hold all those in a box, and some near it. */
  template <typename TVisitor>
  void
  ForEachRun(const Box & box, const TVisitor & visit) const
  {
    m_Grid.ForEachRun(box, [&](std::size_t first, std::size_t end) { visit(m_Starts[first], m_Starts[end]); });
  }

  template <typename TVisitor>
  void
  ForEachIn(const Box & box, const TVisitor & visit) const
  {
    ForEachRun(box, [&](std::size_t first, std::size_t end) {
      for (std::size_t item = first; item < end; ++item)
      {
        if (box.Contains(m_Items[item].corner))
        {
          visit(m_Items[item]);
        }
      }
    });
  }

  [[nodiscard]] bool
  AnyIn(const Box & box) const
  {
    bool any = false;
    ForEachRun(box, [&](std::size_t first, std::size_t end) {
      any = any || std::any_of(m_Items.data() + first, m_Items.data() + end, [&](const TItem & item) {
              return box.Contains(item.corner);
            });
    });
    return any;
  }

private:
  Grid                     m_Grid;
  std::vector<TItem>       m_Items;
  std::vector<std::size_t> m_Starts;
};

/** A box cut into blocks of nearly one size, at most `side` long. */
inline Grid
EvenGrid(const Box & box, const Index & side)
{
  return { box, PerAxis([&](int axis) { return DivideUp(box.Size()[axis], DivideUp(box.Size()[axis], side[axis])); }) };
}

/** How many axes have more than one pixel. */
inline int
CountLongAxes(const Index & size)
{
  return static_cast<int>(std::count_if(size.begin(), size.end(), [](int side) { return side > 1; }));
}

/** A setting for signals, one for images and one for volumes. */
template <typename TValue>
struct ByDimension
{
  TValue signal;
  TValue image;
  TValue volume;

  [[nodiscard]] const TValue &
  For(const Index & size) const
  {
    const int axes = CountLongAxes(size);
    if (axes <= 1)
    {
      return signal;
    }
    return axes == 2 ? image : volume;
  }
};

/** The last axis that has more than one pixel, or else the first. */
inline int
SlowestLongAxis(const Index & size)
{
  return size[2] > 1 ? 2 : static_cast<int>(size[1] > 1);
}

/** `length` on the axes along which the image has more than one pixel, else `otherwise`. */
inline Index
OnLongAxes(const Index & image, int length, int otherwise)
{
  return PerAxis([&](int axis) { return image[axis] > 1 ? length : otherwise; });
}

/** In a band of a pass over an image: enough to make each read worth its call, and little memory. */
constexpr std::int64_t BandValues = 1 << 18;

/** Blocks of at most this many pixels, or of one, that cut as few rows as possible. */
inline Grid
Bands(const Box & box, std::int64_t pixels)
{
  Index size = Ones;
  for (int axis = 0; axis < MaximumAxes && !box.Empty(); ++axis)
  {
    size[axis] = static_cast<int>(std::clamp<std::int64_t>(pixels, 1, box.Size()[axis]));
    pixels /= box.Size()[axis];
  }
  return { box, size };
}

/** The block, widened along x until the box has few for each item. Else an index would outgrow a sparse code. */
inline Index
BlockForItems(const Box & box, Index block, std::size_t items)
{
  constexpr std::size_t FewBlocks = 1 << 16;
  while (Grid(box, block).Count() > std::max(FewBlocks, 2 * items) && block[0] < box.Size()[0] / 2)
  {
    block[0] *= 2;
  }
  return block;
}
} // namespace dicodile

#endif
