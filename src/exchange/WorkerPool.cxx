#include "exchange/WorkerPool.h"

#include "exchange/Resources.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <deque>
#include <mutex>
#include <thread>

namespace dicodile
{
namespace
{
/** What the threads of one rank share. The mutex guards all of it but `failed`. */
struct Hub
{
  Hub(Link * linkToRanks, int rankOfHub, int threadsOfRank)
    : link(linkToRanks)
    , rank(rankOfHub)
    , threads(threadsOfRank)
    , mail(threads)
    , contributions(threads)
  {}

  void
  Deliver(Message message)
  {
    mail[message.to % threads][static_cast<int>(message.topic)].push_back(std::move(message));
  }

  /** Takes in what the other ranks have sent. */
  void
  Poll()
  {
    if (failed)
    {
      throw FailedElsewhere();
    }
    if (link == nullptr)
    {
      return;
    }
    while (std::optional<Message> message = link->Receive())
    {
      Deliver(std::move(*message));
    }
    if (reducing)
    {
      if (std::optional<Totals> totals = link->FinishReduction())
      {
        Publish(std::move(*totals));
      }
    }
  }

  void
  Contribute(int thread, Totals contribution)
  {
    contributions[thread] = std::move(contribution);
    if (++contributed < threads)
    {
      return;
    }
    contributed = 0;
    Totals totals = std::move(contributions[0]);
    for (int other = 1; other < threads; ++other)
    {
      totals.Include(Totals(std::move(contributions[other])));
    }
    if (link == nullptr)
    {
      Publish(std::move(totals));
      return;
    }
    link->StartReduction(std::move(totals));
    reducing = true;
  }

  void
  Publish(Totals totals)
  {
    result = std::move(totals);
    reducing = false;
    unread = threads;
    ++reductions;
  }

  Link *                                               link;
  int                                                  rank;
  int                                                  threads;
  std::mutex                                           mutex;
  std::vector<std::array<std::deque<Message>, Topics>> mail;
  std::vector<Totals>                                  contributions;
  int                                                  contributed = 0;
  bool                                                 reducing = false;
  std::int64_t                                         reductions = 0;
  Totals                                               result;
  int                                                  unread = 0;
  std::atomic<bool>                                    failed = false;
  std::exception_ptr                                   failure;
};

class ThreadExchange final : public Exchange
{
public:
  ThreadExchange(Hub & hub, int thread, int workers)
    : Exchange(hub.rank * hub.threads + thread, workers)
    , m_Hub(hub)
    , m_Thread(thread)
  {}

  void
  Send(int to, Topic topic, Bytes bytes) override
  {
    Message               message{ Worker(), to, topic, std::move(bytes) };
    const std::lock_guard lock(m_Hub.mutex);
    if (to / m_Hub.threads == m_Hub.rank)
    {
      m_Hub.Deliver(std::move(message));
    }
    else
    {
      m_Hub.link->Send(to / m_Hub.threads, std::move(message));
    }
  }

  std::optional<Message>
  Receive(Topic topic) override
  {
    const std::lock_guard lock(m_Hub.mutex);
    m_Hub.Poll();
    std::deque<Message> & queue = m_Hub.mail[m_Thread][static_cast<int>(topic)];
    if (queue.empty())
    {
      return {};
    }
    m_IdleTurns = 0;
    Message message = std::move(queue.front());
    queue.pop_front();
    return message;
  }

  void
  StartReduction(Totals contribution) override
  {
    const std::lock_guard lock(m_Hub.mutex);
    m_Hub.Contribute(m_Thread, std::move(contribution));
    ++m_Reductions;
    m_IdleTurns = 0;
  }

  std::optional<Totals>
  FinishReduction() override
  {
    const std::lock_guard lock(m_Hub.mutex);
    if (m_Hub.reductions < m_Reductions)
    {
      m_Hub.Poll();
    }
    if (m_Hub.reductions < m_Reductions)
    {
      return {};
    }
    return --m_Hub.unread == 0 ? std::move(m_Hub.result) : Totals(m_Hub.result);
  }

  void
  Idle() override
  {
    // An answer from a busy neighbour comes within microseconds; a longer wait should not burn a core.
    constexpr int EagerTurns = 200;
    if (m_IdleTurns < EagerTurns)
    {
      ++m_IdleTurns;
      std::this_thread::yield();
    }
    else
    {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
  }

private:
  Hub &        m_Hub;
  int          m_Thread;
  std::int64_t m_Reductions = 0;
  int          m_IdleTurns = 0;
};

std::string
Describe(const std::exception_ptr & failure)
{
  try
  {
    std::rethrow_exception(failure);
  }
  catch (const std::bad_alloc &)
  {
    return "out of memory";
  }
  catch (const std::exception & error)
  {
    return error.what();
  }
  catch (...)
  {
    return "unknown error";
  }
}

/** Throws the same message on every rank, keeping the exception's type where it arose. */
void
ShareFailure(Link * link, const std::exception_ptr & failure)
{
  const std::optional<std::string> own = failure ? std::optional(Describe(failure)) : std::nullopt;
  const std::optional<std::string> first = link == nullptr ? own : link->Close(own);
  if (!first)
  {
    return;
  }
  if (first == own)
  {
    std::rethrow_exception(failure);
  }
  throw std::runtime_error(*first);
}
} // namespace

void
Team::Together(const std::function<void()> & step) const
{
  std::exception_ptr failure;
  try
  {
    step();
  }
  catch (...)
  {
    failure = std::current_exception();
  }
  ShareFailure(Link::Open(*this).get(), failure);
}

std::vector<std::string>
Team::Gather(const std::string & text) const
{
  const std::unique_ptr<Link> link = Link::Open(*this);
  if (!link)
  {
    return { text };
  }
  const std::vector<char>  all = Unpack<char>(link->Gather(Pack(std::vector<char>(text.begin(), text.end())), 1));
  std::vector<std::string> texts;
  const char *             next = all.data();
  for (const std::size_t length :
       Unpack<std::size_t>(link->Gather(Pack(std::vector{ text.size() }), sizeof(std::size_t))))
  {
    texts.emplace_back(next, next + length);
    next += length;
  }
  return texts;
}

WorkerPool::WorkerPool(const Team & team, int threads, int most)
  : m_Team(team)
  , m_Link(Link::Open(team))
  , m_Threads(m_Link ? m_Link->AgreeOnThreads(threads, most) : threads)
{
  if (m_Threads == 0)
  {
    m_Threads = std::min(most, CountFreeCores());
  }
}

bool
Team::Agree(const std::string & text) const
{
  const std::vector<std::string> texts = Gather(text);
  return std::count(texts.begin(), texts.end(), text) == Size();
}

void
WorkerPool::Run(const std::function<void(Exchange &)> & work)
{
  Hub        hub(m_Link.get(), m_Team.Rank(), m_Threads);
  const auto guarded = [&hub](const auto & step) {
    try
    {
      step();
    }
    catch (const FailedElsewhere &)
    {
      hub.failed = true;
    }
    catch (...)
    {
      const std::lock_guard lock(hub.mutex);
      if (!hub.failure)
      {
        hub.failure = std::current_exception();
      }
      hub.failed = true;
    }
  };
  const auto runThread = [&](int thread) {
    guarded([&] {
      ThreadExchange exchange(hub, thread, Workers());
      work(exchange);
    });
  };

  std::vector<std::thread> threads;
  guarded([&] {
    for (int thread = 1; thread < m_Threads; ++thread)
    {
      threads.emplace_back(runThread, thread);
    }
  });
  runThread(0);
  for (std::thread & thread : threads)
  {
    thread.join();
  }
  ShareFailure(m_Link.get(), hub.failure);
}
} // namespace dicodile
