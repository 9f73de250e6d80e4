#include "coding/descent/Border.h"

namespace dicodile
{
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
  , m_Termination(exchange)
{
  const Index twice = Add(reach, reach);
  regions.ForEachMeeting(Near(regions.Of(exchange.Worker()), twice), [&](int worker, const Box & region) {
    if (worker != exchange.Worker())
    {
      m_Neighbours.push_back({ worker, region, Near(region, twice), {} });
    }
  });
}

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
Border::Announce(int entry, float step, float mass)
{
  const Index corner = m_Set.Corner(entry);
  for (Neighbour & neighbour : m_Neighbours)
  {
    if (neighbour.audience.Contains(corner))
    {
      neighbour.outbox.push_back({ corner, m_Set.Atom(entry), step, mass });
    }
  }
}

bool
Border::Trade(const std::function<void(const loops::Runs &)> & touched)
{
  for (Neighbour & neighbour : m_Neighbours)
  {
    if (neighbour.outbox.empty())
    {
      continue;
    }
    m_Exchange.Send(neighbour.worker, Topic::Updates, Pack(neighbour.outbox));
    m_Termination.CountSent();
    neighbour.outbox.clear();
  }
  bool any = false;
  while (const std::optional<Message> message = m_Exchange.Receive(Topic::Updates))
  {
    any = true;
    m_Termination.CountReceived();
    for (const Update & update : Unpack<Update>(message->bytes))
    {
      const int ghost = m_Set.FindGhost(update.corner, update.atom);
      touched(ghost < 0 ? m_Set.FollowOutsider(update.corner, update.atom, update.step)
                        : m_Set.Move(ghost, update.mass));
    }
  }
  return any;
}
} // namespace dicodile
