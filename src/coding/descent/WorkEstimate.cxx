#include "coding/descent/WorkEstimate.h"

namespace dicodile
{
WorkEstimate::WorkEstimate(Exchange &        exchange,
                           const Box &       positions,
                           const Index &     atomSize,
                           const Refresher & refresher,
                           const Penalty &   penalty,
                           float             threshold)
  : m_Blank(WorkMap::Blank(positions, atomSize))
  , m_Neighbourhood(static_cast<double>(Volume(Subtract(Add(atomSize, atomSize), Ones))))
  , m_Counts(m_Blank.grid.Count())
{
  refresher.Sample(penalty, [&](const Entry & entry, int weight) {
    Count & count = m_Counts[m_Blank.grid.BlockOf(entry.corner)];
    count.entries += weight;
    count.movers += entry.value != 0 || penalty.Violation(entry, 0) > threshold ? weight : 0;
  });
  m_Counts = Unpack<Count>(Pack(exchange.Sum(Unpack<double>(Pack(m_Counts)))));
}

double
WorkEstimate::NeighboursIn(std::size_t block) const
{
  return m_Counts[block].movers == 0
           ? 0
           : m_Neighbourhood * m_Counts[block].entries / static_cast<double>(m_Blank.grid.Block(block).Count());
}

double
WorkEstimate::MeanNeighbours() const
{
  double movers = 1;
  double neighbours = 0;
  for (std::size_t block = 0; block < m_Counts.size(); ++block)
  {
    movers += m_Counts[block].movers;
    neighbours += m_Counts[block].movers * NeighboursIn(block);
  }
  return neighbours / movers;
}

double
WorkEstimate::EntriesNear(const Box & box) const
{
  double entries = 0;
  m_Blank.grid.ForEachRun(box, [&](std::size_t block, std::size_t end) {
    for (; block < end; ++block)
    {
      entries += m_Counts[block].entries;
    }
  });
  return entries;
}

double
WorkEstimate::PeakDensity() const
{
  const auto most = std::max_element(
    m_Counts.begin(), m_Counts.end(), [](const Count & a, const Count & b) { return a.entries < b.entries; });
  return most->entries / static_cast<double>(m_Blank.grid.Block(0).Count());
}

WorkMap
WorkEstimate::Map(bool byTable) const
{
  // Through the table, an entry that may move costs a fixed part, here in units of one neighbour, and one for each.
  constexpr double FixedPart = 200;
  WorkMap          map = m_Blank;
  for (std::size_t block = 0; block < m_Counts.size(); ++block)
  {
    const auto & [entries, movers] = m_Counts[block];
    map.work[block] = byTable ? movers * (FixedPart + NeighboursIn(block)) : movers + (entries - movers) / 4;
  }
  return map;
}
} // namespace dicodile
