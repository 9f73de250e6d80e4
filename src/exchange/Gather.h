#ifndef dicodile_Gather_h
#define dicodile_Gather_h

#include "dicodile/Team.h"

#include <iterator>
#include <string_view>
#include <tuple>
#include <type_traits>

namespace dicodile
{
/** Values for other ranks are plain data, vectors of values, or structs whose `Fields()` ties their members. */
namespace serial
{
template <typename TValue>
constexpr bool IsVector = false;
template <typename TItem>
inline constexpr bool IsVector<std::vector<TItem>> = true;

/** Calls `copy(address, bytes)` on each run of plain data in a value. A vector's length comes before its items, so the
 * same walk serves to write and to read. */
template <typename TValue, typename TCopier>
void
Walk(TValue & value, const TCopier & copy)
{
  if constexpr (std::is_trivially_copyable_v<TValue>)
  {
    copy(reinterpret_cast<char *>(&value), sizeof(value));
  }
  else if constexpr (IsVector<TValue>)
  {
    std::size_t count = value.size();
    Walk(count, copy);
    value.resize(count);
    if constexpr (std::is_trivially_copyable_v<typename TValue::value_type>)
    {
      copy(reinterpret_cast<char *>(value.data()), count * sizeof(value[0]));
    }
    else
    {
      for (auto & item : value)
      {
        Walk(item, copy);
      }
    }
  }
  else
  {
    std::apply([&](auto &... fields) { (Walk(fields, copy), ...); }, value.Fields());
  }
}

template <typename TValue>
std::string
Write(TValue value)
{
  std::string bytes;
  Walk(value, [&](const char * address, std::size_t count) { bytes.append(address, count); });
  return bytes;
}

template <typename TValue>
TValue
Read(std::string_view bytes)
{
  TValue value{};
  Walk(value, [&](char * address, std::size_t count) { bytes.remove_prefix(bytes.copy(address, count)); });
  return value;
}
} // namespace serial

/** Collective. Every rank's value, in the order of the ranks. */
template <typename TValue>
std::vector<TValue>
GatherEach(const Team & team, TValue own)
{
  std::vector<TValue> all;
  if (team.Size() == 1)
  {
    all.push_back(std::move(own));
    return all;
  }
  for (std::string & bytes : team.Gather(serial::Write(std::move(own))))
  {
    all.push_back(serial::Read<TValue>(std::string(std::move(bytes))));
  }
  return all;
}

/** Collective. Every rank's items in one list, in the order of the ranks. */
template <typename TItem>
std::vector<TItem>
GatherItems(const Team & team, std::vector<TItem> own)
{
  std::vector<std::vector<TItem>> lists = GatherEach(team, std::move(own));
  std::vector<TItem>              all = std::move(lists.front());
  for (std::size_t rank = 1; rank < lists.size(); ++rank)
  {
    all.insert(all.end(), std::make_move_iterator(lists[rank].begin()), std::make_move_iterator(lists[rank].end()));
  }
  return all;
}

/** Collective. The sums, element by element, of lists of one length. They are the same on every rank. */
template <typename TNumber>
std::vector<TNumber>
SumOverRanks(const Team & team, const std::vector<TNumber> & own)
{
  std::vector<TNumber> sums(own.size());
  for (const std::vector<TNumber> & ofRank : GatherEach(team, own))
  {
    for (std::size_t at = 0; at < sums.size(); ++at)
    {
      sums[at] += ofRank[at];
    }
  }
  return sums;
}

/** Collective. Gives every rank the first one's value. */
template <typename TValue>
void
Broadcast(const Team & team, TValue & value)
{
  if (team.Size() > 1)
  {
    value = serial::Read<TValue>(team.Gather(team.Rank() == 0 ? serial::Write(value) : "").front());
  }
}
} // namespace dicodile

#endif
