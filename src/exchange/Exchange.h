#ifndef dicodile_Exchange_h
#define dicodile_Exchange_h

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <type_traits>
#include <vector>

namespace dicodile
{
using Bytes = std::vector<std::byte>;

template <typename TItem>
Bytes
Pack(const std::vector<TItem> & items)
{
  static_assert(std::is_trivially_copyable_v<TItem>);
  const auto * first = reinterpret_cast<const std::byte *>(items.data());
  return Bytes(first, first + items.size() * sizeof(TItem));
}

template <typename TItem>
std::vector<TItem>
Unpack(const Bytes & bytes)
{
  static_assert(std::is_trivially_copyable_v<TItem>);
  std::vector<TItem> items(bytes.size() / sizeof(TItem));
  if (!items.empty())
  {
    std::memcpy(items.data(), bytes.data(), items.size() * sizeof(TItem));
  }
  return items;
}

/** Each topic has its own queue, so that a worker can wait for one and leave the other for later. */
enum class Topic : std::uint8_t
{
  Handover,
  Updates
};
constexpr int Topics = 2;

struct Message
{
  int   from = 0;
  int   to = 0;
  Topic topic = Topic::Handover;
  Bytes bytes;
};

/** One worker's contribution to a reduction, or its result. */
struct Totals
{
  std::vector<double> sums;
  std::vector<double> maxima;

  void
  Include(const Totals & other);
};

/** All that a worker knows of the others. The virtual calls never wait for another worker, and the reductions that
 * are built on them do. Any call may throw once another worker has failed. */
class Exchange
{
public:
  Exchange(int worker, int workers)
    : m_Worker(worker)
    , m_Workers(workers)
  {}
  virtual ~Exchange() = default;
  Exchange(const Exchange &) = delete;
  Exchange &
  operator=(const Exchange &) = delete;

  [[nodiscard]] int
  Worker() const
  {
    return m_Worker;
  }

  [[nodiscard]] int
  Workers() const
  {
    return m_Workers;
  }

  /** Messages from one worker to another on one topic arrive in order, after any delay. */
  virtual void
  Send(int to, Topic topic, Bytes bytes) = 0;

  virtual std::optional<Message>
  Receive(Topic topic) = 0;

  /** Every worker starts the same reductions in the same order, each after it has finished the one before. */
  virtual void
  StartReduction(Totals contribution) = 0;

  virtual std::optional<Totals>
  FinishReduction() = 0;

  /** Gives up the core for a moment. */
  virtual void
  Idle() = 0;

  Totals
  AwaitReduction();

  /** Starts one and waits for the result. */
  Totals
  Reduce(Totals contribution);

  /** The same in place, for two structs of doubles. */
  template <typename TSums, typename TMaxima>
  void
  Reduce(TSums & sums, TMaxima & maxima)
  {
    const Totals all = Reduce({ Flattened(sums), Flattened(maxima) });
    sums = Unflattened<TSums>(all.sums);
    maxima = Unflattened<TMaxima>(all.maxima);
  }

  /** Of a double, or field by field of a struct of them. */
  template <typename TMaxima>
  TMaxima
  Largest(const TMaxima & own)
  {
    return Unflattened<TMaxima>(Reduce({ {}, Flattened(own) }).maxima);
  }

  std::vector<double>
  Sum(std::vector<double> own)
  {
    return Reduce({ std::move(own), {} }).sums;
  }

  /** Waits for the values of the one worker that `speaks`. The others pass as many. */
  std::vector<double>
  Broadcast(bool speaks, std::vector<double> values);

  /** Waits for the worker with the highest bid. */
  int
  Elect(double bid);

  /** Waits to learn whether it is true for any worker. */
  bool
  Any(bool condition);

private:
  template <typename TDoubles>
  static TDoubles
  Unflattened(const std::vector<double> & values)
  {
    TDoubles fields{};
    std::memcpy(static_cast<void *>(&fields), values.data(), std::min(sizeof(fields), values.size() * sizeof(double)));
    return fields;
  }

  template <typename TDoubles>
  static std::vector<double>
  Flattened(const TDoubles & fields)
  {
    std::vector<double> values(DoublesIn<TDoubles>);
    std::memcpy(values.data(), &fields, sizeof(fields));
    return values;
  }

  template <typename TDoubles>
  static constexpr std::size_t DoublesIn = sizeof(TDoubles) / sizeof(double); // NOLINT(bugprone-sizeof-expression)

  int m_Worker;
  int m_Workers;
};
} // namespace dicodile

#endif
