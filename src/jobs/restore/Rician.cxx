#include "jobs/restore/Rician.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace dicodile::restoration
{
namespace
{
constexpr double Step = 0.02;
/** Beyond this, the mean is the root of the true square plus 1, to within 0.0003. */
constexpr double Tabled = 10;

/** The mean of the stabilised magnitude, for true ones at each step. */
std::vector<double>
TabulateMeans()
{
  // The sum runs over the complex noise, on a grid fine enough for the kink at zero.
  constexpr double    Spacing = 0.125;
  constexpr int       Reach = 40;
  std::vector<double> means(std::lround(Tabled / Step) + 1);
  double              total = 0;
  for (int along = -Reach; along < Reach; ++along)
  {
    for (int across = 0; across < Reach; ++across)
    {
      const double x = (along + 0.5) * Spacing;
      const double y = (across + 0.5) * Spacing;
      const double density = std::exp(-(x * x + y * y) / 2);
      total += density;
      for (std::size_t at = 0; at < means.size(); ++at)
      {
        means[at] += density * Stabilised(static_cast<float>(std::hypot(x + Step * static_cast<double>(at), y)));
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
  // The standard deviation is then within 9% of 1, where it would fall to 0.66.
  return magnitude >= 2 ? magnitude : magnitude - std::exp(-magnitude * magnitude / 4) * (1 - magnitude / 2);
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
    Step * (static_cast<double>(above - means.begin()) - (*above - mean) / (*above - *std::prev(above)));
  // Near zero the mean barely moves, so the exact inverse would blow up what noise is left.
  return static_cast<float>(exact * std::min(1.0, exact));
}
} // namespace dicodile::restoration
