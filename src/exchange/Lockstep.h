#ifndef dicodile_Lockstep_h
#define dicodile_Lockstep_h

#include "exchange/Exchange.h"

#include <deque>
#include <map>

namespace dicodile
{
/** Lets neighbours trade one message in each step of their work, and finds when all workers have nothing left to do.
 *
 * What a worker gets in a step does not depend on how long anything took, so a run repeats to the bit. */
class Lockstep
{
public:
  /** A message is taken `lag` steps after it was sent. With 1, a worker rarely waits, but acts on older news. */
  Lockstep(Exchange & exchange, const std::vector<int> & neighbours, int lag);

  /** Collective. Sends a message to each neighbour, and returns theirs; both in the neighbours' order. */
  std::vector<Bytes>
  Trade(std::vector<Bytes> payloads);

  /** Collective, once after each trade. A worker is busy if it did anything in this step or was brought any news.
   * Turns true in the same step for all, soon after one in which none was busy. */
  bool
  Finished(bool busy);

private:
  std::vector<Bytes>
  Await();

  Exchange &                       m_Exchange;
  std::map<int, std::deque<Bytes>> m_Inboxes;
  int                              m_Lag;
  int                              m_Trades = 0;
  bool                             m_WasBusy = false;
};
} // namespace dicodile

#endif
