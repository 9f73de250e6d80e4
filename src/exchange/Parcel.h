#ifndef dicodile_Parcel_h
#define dicodile_Parcel_h

#include "dicodile/Team.h"

#include <cstring>
#include <type_traits>

namespace dicodile
{
/** Lists of plain data for other ranks, which take them in the order in which they were put. */
class Parcel
{
public:
  template <typename TItem>
  Parcel &
  Put(const std::vector<TItem> & items)
  {
    static_assert(std::is_trivially_copyable_v<TItem>);
    const std::size_t count = items.size();
    m_Bytes.append(reinterpret_cast<const char *>(&count), sizeof(count));
    m_Bytes.append(reinterpret_cast<const char *>(items.data()), count * sizeof(TItem));
    return *this;
  }

  void
  Append(const Parcel & other)
  {
    m_Bytes += other.m_Bytes;
  }

  template <typename TItem>
  std::vector<TItem>
  Take()
  {
    std::size_t count = 0;
    m_Taken += m_Bytes.copy(reinterpret_cast<char *>(&count), sizeof(count), m_Taken);
    std::vector<TItem> items(count);
    m_Taken += m_Bytes.copy(reinterpret_cast<char *>(items.data()), count * sizeof(TItem), m_Taken);
    return items;
  }

  [[nodiscard]] bool
  Empty() const
  {
    return m_Taken == m_Bytes.size();
  }

  /** Collective. Every rank's, in the order of the ranks. */
  [[nodiscard]] std::vector<Parcel>
  GatherOver(const Team & team) const
  {
    std::vector<Parcel> parcels;
    for (std::string & bytes : team.Gather(m_Bytes))
    {
      parcels.emplace_back().m_Bytes = std::move(bytes);
    }
    return parcels;
  }

private:
  std::string m_Bytes;
  std::size_t m_Taken = 0;
};
} // namespace dicodile

#endif
