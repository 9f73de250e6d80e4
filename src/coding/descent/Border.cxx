#include "coding/descent/Border.h"

namespace dicodile
{
std::vector<Neighbour>
NeighboursOf(const Exchange & exchange, const Regions & regions, const Index & distance)
{
  std::vector<Neighbour> neighbours;
  regions.ForEachMeeting(Near(regions.Of(exchange.Worker()), distance), [&](int worker, const Box & region) {
    if (worker != exchange.Worker())
    {
      neighbours.push_back({ worker, region });
    }
  });
  return neighbours;
}

Lockstep
LockstepWith(Exchange & exchange, const std::vector<Neighbour> & neighbours, int lag)
{
  std::vector<int> workers(neighbours.size());
  std::transform(
    neighbours.begin(), neighbours.end(), workers.begin(), [](const Neighbour & one) { return one.worker; });
  return { exchange, workers, lag };
}

Border::Border(Exchange &      exchange,
               const Regions & regions,
               const Index &   reach,
               WorkingSet &    set,
               Locks           locks,
               int             leader)
  : m_Exchange(exchange)
  , m_Reach(reach)
  , m_Set(set)
  , m_Locks(locks)
  , m_Leader(leader)
  , m_Neighbours(NeighboursOf(exchange, regions, Add(reach, reach)))
  , m_Outboxes(m_Neighbours.size())
  , m_Lockstep(LockstepWith(exchange, m_Neighbours, 1))
{}

bool
Border::Permits(const Index & corner, float stepSize)
{
  const int self = m_Exchange.Worker();
  const Box around = Around(corner, m_Reach);
  return std::all_of(m_Neighbours.begin(), m_Neighbours.end(), [&](const Neighbour & neighbour) {
    const Box contested = around.Intersection(neighbour.region);
    if (contested.Empty() || m_Locks == Locks::None)
    {
      return true;
    }
    if (m_Locks == Locks::Hard)
    {
      return self == m_Leader || (neighbour.worker != m_Leader && self < neighbour.worker);
    }
    const float rival = m_Set.LargestGhostStep(contested);
    return stepSize > rival || (stepSize == rival && self < neighbour.worker);
  });
}

void
Border::Announce(int entry, float step, float scaledValue)
{
  const Index corner = m_Set.Corner(entry);
  // A move changes the betas within reach, and a neighbour's ghosts lie within reach of its region.
  const Box audience = Around(corner, Add(m_Reach, m_Reach));
  for (std::size_t neighbour = 0; neighbour < m_Neighbours.size(); ++neighbour)
  {
    if (audience.Overlaps(m_Neighbours[neighbour].region))
    {
      m_Outboxes[neighbour].push_back({ corner, m_Set.Atom(entry), step, scaledValue });
    }
  }
}

bool
Border::Trade(bool moved, const std::function<void(const loops::Runs &)> & touched)
{
  std::vector<Bytes> payloads;
  for (std::vector<Update> & outbox : m_Outboxes)
  {
    payloads.push_back(Pack(outbox));
    outbox.clear();
  }
  payloads = m_Lockstep.Trade(std::move(payloads));
  const bool news =
    std::any_of(payloads.begin(), payloads.end(), [](const Bytes & payload) { return !payload.empty(); });
  if (m_Lockstep.Finished(moved || news))
  {
    return false;
  }
  for (const Bytes & payload : payloads)
  {
    for (const Update & update : Unpack<Update>(payload))
    {
      const int ghost = m_Set.FindGhost(update.corner, update.atom);
      touched(ghost < 0 ? m_Set.FollowOutsider(update.corner, update.atom, update.step)
                        : m_Set.Move(ghost, update.scaledValue));
    }
  }
  return true;
}
} // namespace dicodile
