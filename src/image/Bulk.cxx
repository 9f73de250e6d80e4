#include "image/Bulk.h"

#include "image/NoiseConstants.h"
#include "image/Robust.h"

namespace dicodile
{
Interval
Middle(std::vector<float> values, double tail)
{
  return { Quantile(values, tail), Quantile(values, 1 - tail) };
}

Interval
BulkOf(const std::vector<float> & known)
{
  std::vector<float> changes;
  std::unique_copy(known.begin(), known.end(), std::back_inserter(changes));
  Interval bulk = Middle(changes, BulkTailOfChanges);
  if (Middle(changes, BulkTailOfAll).Length() > HeavyTailInSpreads * bulk.Length())
  {
    const Interval quartiles = Middle(changes, 0.25);
    const double   reach = BulkFence * quartiles.Length();
    bulk = bulk.Within({ quartiles.lower - reach, quartiles.upper + reach });
  }
  return bulk.Within(Middle(known, BulkTailOfAll));
}
} // namespace dicodile
