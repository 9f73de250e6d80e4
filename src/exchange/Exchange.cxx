#include "exchange/Exchange.h"

#include <algorithm>
#include <functional>

namespace dicodile
{
void
Totals::Include(const Totals & other)
{
  std::transform(sums.begin(), sums.end(), other.sums.begin(), sums.begin(), std::plus<>());
  std::transform(maxima.begin(), maxima.end(), other.maxima.begin(), maxima.begin(), [](double a, double b) {
    return std::max(a, b);
  });
}

Totals
Exchange::Reduce(Totals contribution)
{
  StartReduction(std::move(contribution));
  return AwaitReduction();
}

Totals
Exchange::AwaitReduction()
{
  for (;; Idle())
  {
    if (std::optional<Totals> totals = FinishReduction())
    {
      return std::move(*totals);
    }
  }
}

std::vector<double>
Exchange::Broadcast(bool speaks, std::vector<double> values)
{
  if (!speaks)
  {
    std::fill(values.begin(), values.end(), 0.0);
  }
  return Sum(std::move(values));
}

int
Exchange::Elect(double bid)
{
  const bool highest = Largest(bid) == bid;
  return static_cast<int>(Largest(highest ? Worker() : 0.0));
}

bool
Exchange::Any(bool condition)
{
  return Largest(condition ? 1.0 : 0.0) > 0;
}
} // namespace dicodile
