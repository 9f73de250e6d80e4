#ifndef dicodile_Bulk_h
#define dicodile_Bulk_h

#include <algorithm>
#include <vector>

namespace dicodile
{
struct Interval
{
  double lower = 0;
  double upper = 0;

  [[nodiscard]] double
  Length() const
  {
    return upper - lower;
  }

  /** With both ends clamped to the bounds. */
  [[nodiscard]] Interval
  Within(const Interval & bounds) const
  {
    return { std::clamp(lower, bounds.lower, bounds.upper), std::clamp(upper, bounds.lower, bounds.upper) };
  }

  /** Negative inside it, and NaN for NaN. */
  [[nodiscard]] double
  DistanceTo(double value) const
  {
    return std::max(lower - value, value - upper);
  }
};

/** From a quantile of the values to the opposite one. */
Interval
Middle(std::vector<float> values, double tail);

/** Where most of the values lie, padding and bright stars aside. They are in the image's order, and none is NaN. */
Interval
BulkOf(const std::vector<float> & known);
} // namespace dicodile

#endif
