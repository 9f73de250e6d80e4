#include "image/Blanks.h"

#include "image/NoiseConstants.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** Calls `visit(first, step, length)` for each line of one channel's values along an axis. */
template <typename TVisitor>
void
ForEachLine(const Image & image, int axis, const TVisitor & visit)
{
  Box starts = image.box;
  starts.upper[axis] = starts.lower[axis] + 1;
  Index next = starts.lower;
  ++next[axis];
  const std::int64_t step = image.box.Offset(next) * image.channels;
  ForEachIndex(starts, [&](const Index & start) {
    for (int channel = 0; channel < image.channels; ++channel)
    {
      visit(image.box.Offset(start) * image.channels + channel, step, image.box.Size()[axis]);
    }
  });
}
} // namespace

// A morphological opening by a box, one axis at a time.
Image
WithoutBlanks(Image image, const Index & grain)
{
  const Index size = image.box.Size();
  // The slices of a volume count alone too, since each may have its own padding.
  Index side = PerAxis([&](int axis) { return std::min(size[axis], grain[axis] * BlankSide.For(size)); });
  side[2] = CountLongAxes(size) == MaximumAxes ? 1 : side[2];
  std::vector<float> & values = image.values;
  // Whether a constant box ends at this value.
  std::vector<std::uint8_t> isBlank(values.size(), 1);
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    ForEachLine(image, axis, [&](std::int64_t at, std::int64_t step, int length) {
      for (int run = 0; length-- > 0; at += step)
      {
        run = isBlank[at] == 0 ? 0 : 1 + (run > 0 && values[at] == values[at - step] ? run : 0);
        isBlank[at] = run >= side[axis] ? 1 : 0;
      }
    });
  }
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    ForEachLine(image, axis, [&](std::int64_t first, std::int64_t step, int length) {
      for (int left = 0; length-- > 0; --left)
      {
        std::uint8_t & own = isBlank[first + length * step];
        left = own != 0 ? side[axis] : left;
        own = left > 0 ? 1 : 0;
      }
    });
  }
  for (std::size_t at = 0; at < values.size(); ++at)
  {
    if (isBlank[at] != 0)
    {
      values[at] = NAN;
    }
  }
  return image;
}
} // namespace dicodile
