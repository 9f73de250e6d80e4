#include "exchange/Launch.h"
#include "exchange/Link.h"
#include "exchange/Resources.h"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <list>
#include <numeric>

namespace dicodile
{
namespace
{
constexpr int MessageTag = 0;
constexpr int FailureTag = 1;

int
CheckedCount(std::size_t count)
{
  if (count > static_cast<std::size_t>(std::numeric_limits<int>::max()))
  {
    throw std::length_error("an MPI message would exceed 2^31 items");
  }
  return static_cast<int>(count);
}

bool
IsDone(MPI_Request & request)
{
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

class MpiLink final : public Link
{
public:
  explicit MpiLink(MPI_Comm communicator)
  {
    // Ranks that fail are out of step with the others, so closing has a communicator of its own.
    for (MPI_Comm * copy : { &m_Traffic, &m_Control })
    {
      MPI_Comm_dup(communicator, copy);
      MPI_Comm_set_errhandler(*copy, MPI_ERRORS_ARE_FATAL);
    }
    MPI_Comm_rank(m_Control, &m_Rank);
    MPI_Comm_size(m_Control, &m_Size);
  }

  ~MpiLink() override
  {
    MPI_Comm_free(&m_Traffic);
    MPI_Comm_free(&m_Control);
  }

  int
  AgreeOnThreads(int wanted, int most) override
  {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(m_Control, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    const std::vector<int> allowed = AllowedCores();
    std::vector<int>       users(allowed.size());
    MPI_Allreduce(allowed.data(), users.data(), CheckedCount(users.size()), MPI_INT, MPI_SUM, machine);
    int neighbours = 1;
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);

    double cores = 0.01; // keeps thirds that add up to a whole core from rounding down
    for (std::size_t core = 0; core < allowed.size(); ++core)
    {
      cores += allowed[core] == 0 ? 0.0 : 1.0 / users[core];
    }
    cores = std::min({ cores, std::ceil(CoreQuota()) / neighbours, static_cast<double>(most) });
    int level = MPI_THREAD_SINGLE;
    MPI_Query_thread(&level);
    int threads = wanted > 0 ? wanted : std::max(1, static_cast<int>(cores));
    if (level < MPI_THREAD_SERIALIZED)
    {
      threads = 1;
    }
    MPI_Allreduce(MPI_IN_PLACE, &threads, 1, MPI_INT, MPI_MIN, m_Control);
    return threads;
  }

  void
  Send(int rank, Message message) override
  {
    const Bytes address = Pack(std::vector<Address>{ { message.from, message.to, static_cast<int>(message.topic) } });
    message.bytes.insert(message.bytes.end(), address.begin(), address.end());
    Post(rank, MessageTag, std::move(message.bytes));
  }

  std::optional<Message>
  Receive() override
  {
    int                  tag = MessageTag;
    std::optional<Bytes> bytes = Take(tag);
    if (!bytes)
    {
      return {};
    }
    if (tag == FailureTag)
    {
      throw FailedElsewhere();
    }
    const Address address = Unpack<Address>(Bytes(bytes->end() - sizeof(Address), bytes->end()))[0];
    bytes->resize(bytes->size() - sizeof(Address));
    return Message{ address[0], address[1], static_cast<Topic>(address[2]), std::move(*bytes) };
  }

  void
  StartReduction(Totals contribution) override
  {
    const int sums = CheckedCount(contribution.sums.size());
    const int maxima = CheckedCount(contribution.maxima.size());
    m_Totals = std::move(contribution);
    m_Started = { m_Started[0] + 1, sums, maxima };
    // Even an empty reduction must wait for all: it keeps the messages of two steps apart.
    if (sums > 0)
    {
      MPI_Iallreduce(MPI_IN_PLACE, m_Totals.sums.data(), sums, MPI_DOUBLE, MPI_SUM, m_Traffic, &m_Summing);
    }
    else
    {
      MPI_Ibarrier(m_Traffic, &m_Summing);
    }
    if (maxima > 0)
    {
      MPI_Iallreduce(MPI_IN_PLACE, m_Totals.maxima.data(), maxima, MPI_DOUBLE, MPI_MAX, m_Traffic, &m_Maximising);
    }
  }

  std::optional<Totals>
  FinishReduction() override
  {
    if (!IsDone(m_Summing) || !IsDone(m_Maximising))
    {
      return {};
    }
    return std::move(m_Totals);
  }

  Bytes
  Gather(const Bytes & items, std::size_t itemSize) override
  {
    std::vector<std::uint64_t> sizes(m_Size);
    const std::uint64_t        size = items.size() / itemSize;
    MPI_Allgather(&size, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, m_Control);
    std::vector<int> counts;
    std::vector<int> starts{ 0 };
    for (const std::uint64_t count : sizes)
    {
      counts.push_back(CheckedCount(count));
      starts.push_back(CheckedCount(starts.back() + count));
    }
    Bytes        all(starts.back() * itemSize);
    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(CheckedCount(itemSize), MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Allgatherv(items.data(), counts[m_Rank], item, all.data(), counts.data(), starts.data(), item, m_Control);
    MPI_Type_free(&item);
    return all;
  }

  std::optional<std::string>
  Close(const std::optional<std::string> & failure) override
  {
    for (int rank = 0; failure && rank < m_Size; ++rank)
    {
      if (rank != m_Rank)
      {
        Post(rank, FailureTag, {});
      }
    }
    int failed = failure ? m_Rank : m_Size;
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MIN, m_Control);
    if (failed < m_Size)
    {
      SettleReductions();
    }
    SettleMessages();
    if (failed == m_Size)
    {
      return {};
    }

    std::string text = failure.value_or("");
    int         length = CheckedCount(text.size());
    MPI_Bcast(&length, 1, MPI_INT, failed, m_Control);
    text.resize(length);
    MPI_Bcast(text.data(), length, MPI_CHAR, failed, m_Control);
    return text;
  }

private:
  using Address = std::array<int, 3>;

  struct Outgoing
  {
    Bytes       bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  void
  Post(int rank, int tag, Bytes bytes)
  {
    const int  count = CheckedCount(bytes.size());
    Outgoing & outgoing = m_Outgoing.emplace_back(Outgoing{ std::move(bytes) });
    MPI_Isend(outgoing.bytes.data(), count, MPI_BYTE, rank, tag, m_Traffic, &outgoing.request);
    ++m_Unreceived;
  }

  std::optional<Bytes>
  Take(int & tag)
  {
    while (!m_Outgoing.empty() && IsDone(m_Outgoing.front().request))
    {
      m_Outgoing.pop_front();
    }
    int        found = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, m_Traffic, &found, &status);
    if (found == 0)
    {
      return {};
    }
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    Bytes bytes(count);
    tag = status.MPI_TAG;
    MPI_Recv(bytes.data(), count, MPI_BYTE, status.MPI_SOURCE, tag, m_Traffic, MPI_STATUS_IGNORE);
    --m_Unreceived;
    return bytes;
  }

  /** A reduction cannot be cancelled, so the ranks that are one behind join it with zeros. */
  void
  SettleReductions()
  {
    std::int64_t latest = m_Started[0];
    MPI_Allreduce(MPI_IN_PLACE, &latest, 1, MPI_INT64_T, MPI_MAX, m_Control);
    const bool                  behind = m_Started[0] < latest;
    std::array<std::int64_t, 3> last = behind ? std::array<std::int64_t, 3>{} : m_Started;
    MPI_Allreduce(MPI_IN_PLACE, last.data(), 3, MPI_INT64_T, MPI_MAX, m_Control);
    const auto wait = [&] {
      while (!FinishReduction())
      {
      }
    };
    if (behind)
    {
      wait();
      StartReduction({ std::vector<double>(last[1]), std::vector<double>(last[2]) });
    }
    wait();
  }

  void
  SettleMessages()
  {
    for (std::int64_t underWay = 1; underWay != 0;)
    {
      for (int tag = 0; Take(tag);)
      {
      }
      MPI_Allreduce(&m_Unreceived, &underWay, 1, MPI_INT64_T, MPI_SUM, m_Control);
    }
    for (int tag = 0; !m_Outgoing.empty();)
    {
      Take(tag);
    }
  }

  MPI_Comm            m_Traffic = MPI_COMM_NULL;
  MPI_Comm            m_Control = MPI_COMM_NULL;
  int                 m_Rank = 0;
  int                 m_Size = 1;
  std::list<Outgoing> m_Outgoing;
  /** Sent less received; over all ranks it sums to the messages under way. */
  std::int64_t m_Unreceived = 0;
  Totals       m_Totals;
  MPI_Request  m_Summing = MPI_REQUEST_NULL;
  MPI_Request  m_Maximising = MPI_REQUEST_NULL;
  /** How many reductions were started, and the two lengths of the last. */
  std::array<std::int64_t, 3> m_Started{};
};

bool
HasStarted()
{
  int started = 0;
  MPI_Initialized(&started);
  return started != 0;
}

bool
HasEnded()
{
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

void
EndMpi()
{
  if (!HasEnded())
  {
    MPI_Finalize();
  }
}
} // namespace

int
CountWorld()
{
  int ranks = 1;
  if (HasStarted() && !HasEnded())
  {
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  }
  return ranks;
}

Team
Team::Launched()
{
  // Only a world that was started here is ours to use. The program's own may be busy with other things.
  static const bool startedHere = [] {
    if (!Launcher::Find().NeedsMpi() || HasStarted())
    {
      return false;
    }
    int level = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &level);
    if (std::atexit(EndMpi) != 0)
    {
      throw std::runtime_error("could not arrange to end MPI at exit");
    }
    return true;
  }();
  return startedHere && !HasEnded() ? Of(MPI_Comm_c2f(MPI_COMM_WORLD)) : Team();
}

Team
Team::Of(int communicator)
{
  if (!HasStarted() || HasEnded())
  {
    throw std::invalid_argument("a communicator was given, but MPI is not running");
  }
  MPI_Comm ranks = MPI_Comm_f2c(communicator);
  if (ranks == MPI_COMM_NULL || ranks == MPI_Comm{})
  {
    throw std::invalid_argument("the communicator is null");
  }
  int joinsTwoGroups = 0;
  MPI_Comm_test_inter(ranks, &joinsTwoGroups);
  if (joinsTwoGroups != 0)
  {
    throw std::invalid_argument("the communicator joins two groups; give one that MPI_Intercomm_merge made of it");
  }
  Team team;
  MPI_Comm_rank(ranks, &team.m_Rank);
  MPI_Comm_size(ranks, &team.m_Size);
  team.m_Communicator = communicator;
  return team;
}

std::unique_ptr<Link>
Link::Open(const Team & team)
{
  return team.Size() == 1 ? nullptr : std::make_unique<MpiLink>(MPI_Comm_f2c(team.m_Communicator));
}
} // namespace dicodile
