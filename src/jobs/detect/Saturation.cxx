#include "jobs/detect/Saturation.h"

#include "image/Details.h"
#include "image/Robust.h"
#include "jobs/detect/Constants.h"
#include "jobs/detect/Morphology.h"

namespace dicodile::detection
{
namespace
{
/** The largest value, if neighbours share it. */
float
ClippingLevel(const std::vector<float> & values)
{
  float       largest = -INFINITY;
  std::size_t pairs = 0;
  for (std::size_t at = 1; at < values.size(); ++at)
  {
    if (values[at] > largest)
    {
      largest = values[at];
      pairs = 0;
    }
    else if (values[at] == largest && values[at - 1] == largest)
    {
      ++pairs;
    }
  }
  return pairs >= defects::LeastSaturatedPairs ? largest : NAN;
}

/** The most pixels that any pattern has near its peak. */
double
TopArea(const Patterns & patterns)
{
  // A peak between two pixels tops both.
  double area = 2;
  for (const Pattern & pattern : patterns)
  {
    const auto isTop = [&](float value) { return std::abs(value) > defects::TopShare * pattern.Peak(); };
    area = std::max(area,
                    1.0 * static_cast<double>(std::count_if(pattern.Pixels().begin(), pattern.Pixels().end(), isTop)) /
                      pattern.Coefficients().channels);
  }
  return area;
}

/** The level above which values pile up. The working scale has the background near 0. */
float
PileUpLevel(const Image & image, const Patterns & patterns)
{
  const std::vector<float> & values = image.values;
  // A hot pixel does not count.
  float top = 0;
  for (std::size_t at = 1; at < values.size(); ++at)
  {
    top = values[at] > top && values[at - 1] > top ? std::min(values[at], values[at - 1]) : top;
  }
  const auto countAbove = [&](float level) {
    return static_cast<double>(
      std::count_if(values.begin(), values.end(), [&](float value) { return value >= level; }));
  };
  for (const float share : defects::PlateauShares)
  {
    const float  level = (1 - share) * top;
    const double count = countAbove(level);
    if (count - countAbove(top) > defects::LeastPileUp * (countAbove(level - share * top) - count + 1))
    {
      const auto parts = PartsAbove(image, level);
      const bool isWide = std::any_of(parts.begin(), parts.end(), [&](const std::vector<std::size_t> & part) {
        return static_cast<double>(part.size()) >= defects::LeastPlateauOverTop * TopArea(patterns) + 2;
      });
      return isWide && top > defects::LeastPlateauSigmas * RobustScale(Details(image, 2).values) ? level : NAN;
    }
  }
  return NAN;
}
} // namespace

float
SaturationOf(const Image & image, const Patterns & patterns)
{
  const float clipped = ClippingLevel(image.values);
  return !std::isnan(clipped) || patterns.empty() || CountLongAxes(image.box.Size()) < 2 ? clipped
                                                                                         : PileUpLevel(image, patterns);
}
} // namespace dicodile::detection
