#ifndef dicodile_Handover_h
#define dicodile_Handover_h

#include "exchange/Exchange.h"
#include "geometry/Grid.h"
#include "geometry/Regions.h"

#include <iterator>

namespace dicodile
{
/** Collective. Takes items whose `corner` lies in this worker's region of the partition `from`, and returns all
 * workers' items within `halo` of its region of the partition `to`: its own, then the others' by sender.
 *
 * A reduction must come between two handovers, or their messages could mix. */
template <typename TItem>
std::vector<TItem>
HandOver(Exchange & exchange, std::vector<TItem> items, const Regions & from, const Regions & to, const Index & halo)
{
  if (exchange.Workers() == 1)
  {
    return items;
  }
  // Most items stay where they are, and concern no other worker.
  const int          self = exchange.Worker();
  const Index        inwards = Subtract({}, halo);
  const Box          secluded = to.Of(self).Grown(inwards, inwards);
  const Box          kept = Near(to.Of(self), halo);
  std::vector<TItem> shared;
  std::copy_if(items.begin(), items.end(), std::back_inserter(shared), [&](const TItem & item) {
    return !secluded.Contains(item.corner);
  });
  to.ForEachMeeting(Near(from.Of(self), halo), [&](int worker, const Box & region) {
    if (worker == self)
    {
      return;
    }
    const Box          wanted = Near(region, halo);
    std::vector<TItem> payload;
    std::copy_if(shared.begin(), shared.end(), std::back_inserter(payload), [&](const TItem & item) {
      return wanted.Contains(item.corner);
    });
    exchange.Send(worker, Topic::Handover, Pack(payload));
  });
  items.erase(
    std::remove_if(items.begin(), items.end(), [&](const TItem & item) { return !kept.Contains(item.corner); }),
    items.end());
  std::size_t senders = 0;
  from.ForEachMeeting(kept, [&](int worker, const Box &) { senders += worker == self ? 0 : 1; });

  std::vector<Message> messages;
  while (messages.size() < senders)
  {
    if (std::optional<Message> message = exchange.Receive(Topic::Handover))
    {
      messages.push_back(std::move(*message));
    }
    else
    {
      exchange.Idle();
    }
  }
  std::sort(messages.begin(), messages.end(), [](const Message & a, const Message & b) { return a.from < b.from; });
  for (Message & message : messages)
  {
    const std::vector<TItem> payload = Unpack<TItem>(Bytes(std::move(message.bytes)));
    items.insert(items.end(), payload.begin(), payload.end());
  }
  return items;
}
} // namespace dicodile

#endif
