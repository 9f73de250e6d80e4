#include "image/Rician.h"

#include "image/NoiseConstants.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace dicodile
{
namespace
{
/** The mean of the stabilised magnitude, for true ones at each step. */
std::vector<double>
TabulateMeans()
{
  // A midpoint rule over the complex noise, which is symmetric across the signal.
  std::vector<double> means(std::lround(RicianTableEnd / RicianTableStep) + 1);
  double              total = 0;
  for (int along = -RicianQuadratureSteps; along < RicianQuadratureSteps; ++along)
  {
    for (int across = 0; across < RicianQuadratureSteps; ++across)
    {
      const double x = (along + 0.5) * RicianQuadratureStep;
      const double y = (across + 0.5) * RicianQuadratureStep;
      const double density = std::exp(-(x * x + y * y) / 2);
      total += density;
      for (std::size_t at = 0; at < means.size(); ++at)
      {
        means[at] +=
          density * Stabilised(static_cast<float>(std::hypot(x + RicianTableStep * static_cast<double>(at), y)));
      }
    }
  }
  std::transform(means.begin(), means.end(), means.begin(), [&](double sum) { return sum / total; });
  return means;
}
} // namespace

float
Stabilised(float magnitude)
{
  if (magnitude >= RicianKnee)
  {
    return magnitude;
  }
  const float fraction = magnitude / RicianKnee;
  return magnitude - std::exp(-fraction * fraction) * (1 - fraction);
}

float
Unbiased(float mean)
{
  static const std::vector<double> means = TabulateMeans();
  if (mean >= means.back())
  {
    return mean * std::sqrt(1 - 1 / mean / mean);
  }
  if (!(mean > means.front()))
  {
    return 0;
  }
  const auto   above = std::upper_bound(means.begin(), means.end(), mean);
  const double exact =
    RicianTableStep * (static_cast<double>(above - means.begin()) - (*above - mean) / (*above - *std::prev(above)));
  // Near zero the mean barely moves, so the exact inverse would blow up what noise is left.
  return static_cast<float>(exact * std::min(1.0, exact));
}
} // namespace dicodile
