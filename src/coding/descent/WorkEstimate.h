#ifndef dicodile_WorkEstimate_h
#define dicodile_WorkEstimate_h

#include "coding/refresh/Refresher.h"
#include "exchange/Exchange.h"
#include "geometry/Partition.h"

namespace dicodile
{
/** What all workers' candidates say of the coming descent. */
struct WorkEstimate
{
  /** For each block of the map: its entries, and those that may move. */
  struct Count
  {
    double entries = 0;
    double movers = 0;
  };

  /** Collective. */
  WorkEstimate(Exchange &        exchange,
               const Box &       positions,
               const Index &     atomSize,
               const Refresher & refresher,
               const Penalty &   penalty,
               float             threshold);

  /** The entries within reach of one that may move, on average. */
  [[nodiscard]] double
  MeanNeighbours() const;

  /** In the blocks that meet a box. */
  [[nodiscard]] double
  EntriesNear(const Box & box) const;

  /** Entries for each position, in the block that has the most. */
  [[nodiscard]] double
  PeakDensity() const;

  /** Where the work lies, for a descent through the Gram table or else by sweeps. */
  [[nodiscard]] WorkMap
  Map(bool byTable) const;

private:
  [[nodiscard]] double
  NeighboursIn(std::size_t block) const;

  WorkMap            m_Blank;
  double             m_Neighbourhood;
  std::vector<Count> m_Counts;
};
} // namespace dicodile

#endif
