#ifndef dicodile_Border_h
#define dicodile_Border_h

#include "coding/descent/WorkingSet.h"
#include "exchange/Termination.h"
#include "geometry/Regions.h"

#include <functional>

namespace dicodile
{
/** Who may move a coordinate within reach of another worker's region. */
enum class Locks : std::uint8_t
{
  /** Whoever offers the largest step there. */
  Soft,
  /** Only the leader, or else the lower worker, so that no two moves interfere however late the messages are. */
  Hard,
  /** Anyone. This shows what the locks are for. */
  None
};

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
  Announce(int entry, float step, float mass);

  /** Sends what is queued and applies what has come, telling `touched` the runs. Returns whether anything came. */
  bool
  Trade(const std::function<void(const loops::Runs &)> & touched);

  /** Call only with nothing to do, after Trade. */
  bool
  AllAreDone()
  {
    return m_Termination.Reached();
  }

private:
  struct Update
  {
    Index corner;
    int   atom;
    float step;
    float mass;
  };

  struct Neighbour
  {
    int worker;
    Box region;
    /** Moves in here change the betas of its entries or of its ghosts. */
    Box                 audience;
    std::vector<Update> outbox;
  };

  Exchange &             m_Exchange;
  Index                  m_Reach;
  WorkingSet &           m_Set;
  Locks                  m_Locks;
  int                    m_Leader;
  std::vector<Neighbour> m_Neighbours;
  Termination            m_Termination;
};
} // namespace dicodile

#endif
