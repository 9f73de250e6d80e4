#include "coding/descent/Balance.h"

namespace dicodile
{
WorkMap
MapDescent(Exchange &                 exchange,
           const Box &                positions,
           const Index &              atomSize,
           const std::vector<Entry> & candidates,
           const Penalty &            penalty,
           float                      threshold)
{
  if (exchange.Workers() == 1)
  {
    return {};
  }
  WorkMap           map = WorkMap::Blank(positions, atomSize);
  const std::size_t blocks = map.grid.Count();
  struct Count
  {
    double entries = 0;
    double movers = 0;
  };
  std::vector<Count> counts(blocks);
  for (const Entry & entry : candidates)
  {
    Count & count = counts[map.grid.BlockOf(entry.corner)];
    ++count.entries;
    count.movers += entry.mass != 0 || penalty.Violation(entry) > threshold ? 1 : 0;
  }
  counts = Unpack<Count>(Pack(exchange.Sum(Unpack<double>(Pack(counts)))));

  // Each entry that may move costs a fixed part, here in units of one neighbour, and a part for each neighbour.
  constexpr double FixedPart = 200;
  const auto       neighbourhood = static_cast<double>(Volume(Subtract(Add(atomSize, atomSize), Ones)));
  for (std::size_t block = 0; block < blocks; ++block)
  {
    if (const double movers = counts[block].movers; movers > 0)
    {
      const double density = counts[block].entries / static_cast<double>(map.grid.Block(block).Count());
      map.work[block] = movers * (FixedPart + density * neighbourhood);
    }
  }
  return map;
}
} // namespace dicodile
