#include "exchange/Lockstep.h"

#include <utility>

namespace dicodile
{
Lockstep::Lockstep(Exchange & exchange, const std::vector<int> & neighbours, int lag)
  : m_Exchange(exchange)
  , m_Lag(lag)
{
  for (const int neighbour : neighbours)
  {
    m_Inboxes.try_emplace(neighbour);
  }
}

std::vector<Bytes>
Lockstep::Trade(std::vector<Bytes> payloads)
{
  auto payload = payloads.begin();
  for (const auto & [neighbour, inbox] : m_Inboxes)
  {
    m_Exchange.Send(neighbour, Topic::Updates, std::move(*payload++));
  }
  return m_Trades++ < m_Lag ? std::vector<Bytes>() : Await();
}

std::vector<Bytes>
Lockstep::Await()
{
  std::vector<Bytes> payloads;
  for (auto & [neighbour, inbox] : m_Inboxes)
  {
    while (inbox.empty())
    {
      if (std::optional<Message> message = m_Exchange.Receive(Topic::Updates))
      {
        m_Inboxes.at(message->from).push_back(std::move(message->bytes));
      }
      else
      {
        m_Exchange.Idle();
      }
    }
    payloads.push_back(std::move(inbox.front()));
    inbox.pop_front();
  }
  return payloads;
}

bool
Lockstep::Finished(bool busy)
{
  if (m_Exchange.Workers() == 1)
  {
    return !busy;
  }
  // A vote makes each wait for the slowest of all, so many workers hold fewer. It has until the next one to arrive.
  const int period = m_Exchange.Workers() > 4 ? 8 : 1;
  m_WasBusy = m_WasBusy || busy;
  if (m_Trades % period != 0)
  {
    return false;
  }
  if (m_Trades > period && m_Exchange.AwaitReduction().maxima.front() == 0)
  {
    for (int step = 0; step < m_Lag; ++step)
    {
      Await();
    }
    return true;
  }
  m_Exchange.StartReduction({ {}, { std::exchange(m_WasBusy, false) ? 1.0 : 0.0 } });
  return false;
}
} // namespace dicodile
