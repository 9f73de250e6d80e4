#ifndef dicodile_WorkerPool_h
#define dicodile_WorkerPool_h

#include "exchange/Link.h"

#include <limits>

namespace dicodile
{
/** The workers of one run: the same number of threads on each rank of a team. The constructor, Run and Gather are
 * collective. */
class WorkerPool
{
public:
  /** For 0 threads it takes the cores that are free, up to `most`. */
  WorkerPool(const Team & team, int threads, int most = std::numeric_limits<int>::max());

  [[nodiscard]] int
  Threads() const
  {
    return m_Threads;
  }

  [[nodiscard]] int
  Workers() const
  {
    return m_Threads * m_Team.Size();
  }

  /** Runs `work` once for each worker, a rank's first on the calling thread. If one throws, all end and every rank
   * throws. */
  void
  Run(const std::function<void(Exchange &)> & work);

  template <typename TItem>
  std::vector<TItem>
  Gather(std::vector<TItem> items)
  {
    return m_Link ? Unpack<TItem>(m_Link->Gather(Pack(items), sizeof(TItem))) : std::move(items);
  }

private:
  Team                  m_Team;
  std::unique_ptr<Link> m_Link;
  int                   m_Threads;
};
} // namespace dicodile

#endif
