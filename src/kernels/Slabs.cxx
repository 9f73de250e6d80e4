#include "kernels/Slabs.h"

namespace dicodile
{
Grid
SlabsOf(const ImageView & view, const Box & box, const Index & step, const Index & reach)
{
  const Index whole = box.Empty() ? Ones : box.Size();
  if (!view.fetch)
  {
    return { box, whole };
  }
  const Index beside = Add(reach, Add(view.margin, view.margin));
  Index       size = PerAxis([&](int axis) { return std::min(step[axis], whole[axis]); });
  // The longest that one side can be, given the others.
  const auto room = [&](int axis) {
    auto length = static_cast<double>(view.slabPixels);
    for (int other = 0; other < MaximumAxes; ++other)
    {
      length /= other == axis ? 1 : std::min<double>(1.0 * size[other] + beside[other], view.size[other]);
    }
    return length >= std::min<double>(1.0 * whole[axis] + beside[axis], view.size[axis])
             ? whole[axis]
             : std::max(size[axis], static_cast<int>(length - beside[axis]) / step[axis] * step[axis]);
  };
  // First thick enough that the margins cost little, and then long, since files hold rows.
  for (Index before{}; before != size;)
  {
    before = size;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      if (size[axis] < 4LL * beside[axis])
      {
        size[axis] = std::min(size[axis] + step[axis], room(axis));
      }
    }
  }
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    size[axis] = room(axis);
  }
  return { box, size };
}
} // namespace dicodile
