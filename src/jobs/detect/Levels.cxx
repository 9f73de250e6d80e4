#include "jobs/detect/Levels.h"

#include "jobs/detect/Constants.h"
#include "jobs/detect/Surface.h"

#include <cmath>

namespace dicodile::detection
{
Lengths
Times(Lengths lengths, double factor)
{
  for (double & length : lengths)
  {
    length *= factor;
  }
  return lengths;
}

// A spline's two passes make a window of any width at the same cost.
Image
WindowMeans(const Image & values, const Lengths & widths, double share)
{
  const Index size = values.box.Size();
  const Index spacing = PerAxis([&](int axis) {
    return size[axis] > 1
             ? std::max(2, static_cast<int>(std::lround(share * levels::KnotSpacing.For(size) * widths[axis])))
             : 1;
  });
  Surface     window(values.box, spacing, 1);
  const auto  smooth = [&](const auto & get) {
    window.heights = window.DrawTransposed(values.With(values, get));
    return window.Draw();
  };
  const Image sums = smooth([](float value, float) { return std::isnan(value) ? 0 : value; });
  const Image counts = smooth([](float value, float) { return std::isnan(value) ? 0.0F : 1.0F; });
  return sums.With(counts, [](float sum, float count) { return count > 0 ? sum / count : 0; });
}

Image
LevelsOf(const Image & answers, const Lengths & widths)
{
  const auto  twiceNegativeSquare = [](float answer, float) { return answer > 0 ? 0 : 2 * answer * answer; };
  const Image variances = WindowMeans(answers.With(answers, twiceNegativeSquare), widths);
  return variances.With(variances, [](float variance, float) { return std::sqrt(variance); });
}

double
NoiseShareOfBlur(const Index & size, const Lengths & sigmas)
{
  double share = 1;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    share /= size[axis] > 1 ? std::max(1.0, 2 * std::sqrt(Pi) * sigmas[axis]) : 1;
  }
  return share;
}
} // namespace dicodile::detection
