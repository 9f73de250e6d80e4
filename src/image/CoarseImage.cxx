#include "image/CoarseImage.h"

#include <cmath>

namespace dicodile
{
Image
CoarseImage::Over(const Box & box, int channels) const
{
  Image result(box, channels);
  if (means.values.empty())
  {
    return result;
  }
  float * to = result.values.data();
  ForEachIndex(box, [&](const Index & at) {
    std::array<double, MaximumAxes> beyond{};
    Box                             cells;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      const double place = std::clamp((at[axis] + 0.5) / step[axis] - 0.5, 0.0, means.box.upper[axis] - 1.0);
      cells.lower[axis] = static_cast<int>(place);
      beyond[axis] = place - cells.lower[axis];
      cells.upper[axis] = cells.lower[axis] + (beyond[axis] > 0 ? 2 : 1);
    }
    ForEachIndex(cells, [&](const Index & cell) {
      double share = 1;
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        share *= cell[axis] == cells.lower[axis] ? 1 - beyond[axis] : beyond[axis];
      }
      for (int channel = 0; channel < channels; ++channel)
      {
        to[channel] += static_cast<float>(share) * means.values[means.box.Offset(cell) * channels + channel];
      }
    });
    to += channels;
  });
  return result;
}

Box
CellsOf(const Box & box, const Index & step)
{
  return { PerAxis([&](int axis) { return box.lower[axis] / step[axis]; }),
           PerAxis([&](int axis) { return DivideUp(box.upper[axis], step[axis]); }) };
}

CellSums::CellSums(const Image & pixels, const Index & step)
  : sums(CellsOf(pixels.box, step), pixels.channels)
  , counts(sums)
{
  const float * value = pixels.values.data();
  ForEachIndex(pixels.box, [&](const Index & at) {
    const std::int64_t first =
      sums.box.Offset(PerAxis([&](int axis) { return at[axis] / step[axis]; })) * sums.channels;
    for (std::int64_t place = first; place < first + sums.channels; ++place, ++value)
    {
      if (!std::isnan(*value))
      {
        sums.values[place] += *value;
        ++counts.values[place];
      }
    }
  });
}
} // namespace dicodile
