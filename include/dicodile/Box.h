#ifndef dicodile_Box_h
#define dicodile_Box_h

#include <algorithm>
#include <array>
#include <cstdint>

namespace dicodile
{
/** The core always works on three axes, x first. An axis that the data lacks has size 1 and index 0. */
constexpr int MaximumAxes = 3;

using Index = std::array<int, MaximumAxes>;

inline Index
Add(const Index & a, const Index & b)
{
  return { a[0] + b[0], a[1] + b[1], a[2] + b[2] };
}

inline Index
Subtract(const Index & a, const Index & b)
{
  return { a[0] - b[0], a[1] - b[1], a[2] - b[2] };
}

inline std::int64_t
Volume(const Index & size)
{
  return std::int64_t{ size[0] } * size[1] * size[2];
}

/** The indices from `lower` up to, but not including, `upper`. */
struct Box
{
  Index lower{};
  Index upper{};

  [[nodiscard]] Index
  Size() const
  {
    return Subtract(upper, lower);
  }

  [[nodiscard]] bool
  Empty() const
  {
    return upper[0] <= lower[0] || upper[1] <= lower[1] || upper[2] <= lower[2];
  }

  [[nodiscard]] std::int64_t
  Count() const
  {
    return Empty() ? 0 : Volume(Size());
  }

  [[nodiscard]] bool
  Contains(const Index & at) const
  {
    return at[0] >= lower[0] && at[0] < upper[0] && at[1] >= lower[1] && at[1] < upper[1] && at[2] >= lower[2] &&
           at[2] < upper[2];
  }

  /** An empty box lies in every box. */
  [[nodiscard]] bool
  Encloses(const Box & other) const
  {
    return Intersection(other).Count() == other.Count();
  }

  /** Place of `at` in a buffer that holds this box with x fastest. */
  [[nodiscard]] std::int64_t
  Offset(const Index & at) const
  {
    const Index size = Size();
    return (std::int64_t{ at[2] - lower[2] } * size[1] + (at[1] - lower[1])) * size[0] + (at[0] - lower[0]);
  }

  [[nodiscard]] Box
  Grown(const Index & below, const Index & above) const
  {
    return { Subtract(lower, below), Add(upper, above) };
  }

  [[nodiscard]] Box
  Intersection(const Box & other) const
  {
    Box common;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      common.lower[axis] = std::max(lower[axis], other.lower[axis]);
      common.upper[axis] = std::min(upper[axis], other.upper[axis]);
    }
    return common;
  }

  [[nodiscard]] bool
  Overlaps(const Box & other) const
  {
    return !Intersection(other).Empty();
  }
};

/** Calls `visit` with the first index of each row (a run along x) of the box. */
template <typename TVisitor>
void
ForEachRow(const Box & box, const TVisitor & visit)
{
  if (box.Empty())
  {
    return;
  }
  for (int z = box.lower[2]; z < box.upper[2]; ++z)
  {
    for (int y = box.lower[1]; y < box.upper[1]; ++y)
    {
      visit(Index{ box.lower[0], y, z });
    }
  }
}

template <typename TVisitor>
void
ForEachIndex(const Box & box, const TVisitor & visit)
{
  ForEachRow(box, [&](Index at) {
    for (; at[0] < box.upper[0]; ++at[0])
    {
      visit(static_cast<const Index &>(at));
    }
  });
}

/** Copies `part` between two buffers of interleaved pixels, each of which holds its own box. */
template <typename TFrom, typename TTo>
void
CopyBox(const TFrom * from, const Box & fromBox, TTo * to, const Box & toBox, const Box & part, int channels)
{
  ForEachRow(part, [&](const Index & row) {
    std::copy_n(from + fromBox.Offset(row) * channels,
                std::int64_t{ part.Size()[0] } * channels,
                to + toBox.Offset(row) * channels);
  });
}
} // namespace dicodile

#endif
