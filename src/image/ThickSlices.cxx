#include "image/ThickSlices.h"

#include "image/Details.h"
#include "image/NoiseConstants.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** The mean square of the second differences along an axis, after a blur across it that takes off most noise. */
double
RoughnessAlong(const std::vector<Image> & windows, int axis)
{
  const Index orders = PerAxis([&](int other) { return other == axis ? 2 : 0; });
  Lengths     sigmas{ RoughnessSigma, RoughnessSigma, RoughnessSigma };
  sigmas[axis] = 0;
  double sum = 0;
  double count = 0;
  for (const Image & window : windows)
  {
    const Image given = window.Channel(0);
    const Image smooth =
      LocalMeans(given, sigmas).With(given, [](float mean, float value) { return std::isnan(value) ? NAN : mean; });
    const DetailFilter filter(smooth.box, 1, orders);
    ForEachIndex(smooth.box.Grown({}, Subtract({}, orders)), [&](const Index & at) {
      if (const double detail = filter.At(&smooth.values[smooth.box.Offset(at)]); !std::isnan(detail))
      {
        sum += detail * detail;
        ++count;
      }
    });
  }
  return sum / count;
}

/** An axis's value over the greater of the other two. */
double
Prominence(const Lengths & values, int axis)
{
  return values[axis] / std::max(values[(axis + 1) % MaximumAxes], values[(axis + 2) % MaximumAxes]);
}
} // namespace

std::optional<int>
ThickAxisOf(const std::vector<Image> & windows, const Lengths & spacing)
{
  if (CountLongAxes(windows.front().box.Size()) < MaximumAxes)
  {
    return {};
  }
  const Lengths roughness{ RoughnessAlong(windows, 0), RoughnessAlong(windows, 1), RoughnessAlong(windows, 2) };
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    // Spacing alone does not decide: a microscope blurs its stack along the axis that it samples most coarsely.
    const double rough = Prominence(roughness, axis);
    if (rough > ThickRoughness || (Prominence(spacing, axis) >= ThickSpacing && !(rough < 1)))
    {
      return axis;
    }
  }
  return {};
}
} // namespace dicodile
