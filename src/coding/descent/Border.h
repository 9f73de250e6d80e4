#ifndef dicodile_Border_h
#define dicodile_Border_h

#include "coding/descent/WorkingSet.h"
#include "exchange/Lockstep.h"
#include "geometry/Regions.h"

#include <functional>

namespace dicodile
{
/** Who may move a coordinate within reach of another worker's region. */
enum class Locks : std::uint8_t
{
  /** Whoever offers the largest step there: the soft-lock of Moreau and Gramfort (IEEE TPAMI, 2020). */
  Soft,
  /** Only the leader, or else the lower worker, so that no two moves interfere however late the messages are. */
  Hard,
  /** Anyone. This shows what the locks are for. */
  None
};

/** Another worker, near enough for its moves to matter. */
struct Neighbour
{
  int worker;
  Box region;
};

/** Those whose regions lie within `distance` of this worker's, in order. */
std::vector<Neighbour>
NeighboursOf(const Exchange & exchange, const Regions & regions, const Index & distance);

Lockstep
LockstepWith(Exchange & exchange, const std::vector<Neighbour> & neighbours, int lag);

/** One worker's dealings with its neighbours during a descent: the locks, and the updates both ways. */
class Border
{
public:
  Border(Exchange & exchange, const Regions & regions, const Index & reach, WorkingSet & set, Locks locks, int leader);

  [[nodiscard]] bool
  HasNeighbours() const
  {
    return !m_Neighbours.empty();
  }

  /** Whether a step of this size is allowed here. */
  bool
  Permits(const Index & corner, float stepSize);

  /** Queues a move of an own entry for the neighbours that feel it. */
  void
  Announce(int entry, float step, float scaledValue);

  /** Collective. Ends a step: sends what is queued and applies what has come, telling `touched` the runs. Returns false
   * once no worker has anything left to do. */
  bool
  Trade(bool moved, const std::function<void(const loops::Runs &)> & touched);

private:
  struct Update
  {
    Index corner;
    int   atom;
    float step;
    float scaledValue;
  };

  Exchange &                       m_Exchange;
  Index                            m_Reach;
  WorkingSet &                     m_Set;
  Locks                            m_Locks;
  int                              m_Leader;
  std::vector<Neighbour>           m_Neighbours;
  std::vector<std::vector<Update>> m_Outboxes;
  Lockstep                         m_Lockstep;
};
} // namespace dicodile

#endif
