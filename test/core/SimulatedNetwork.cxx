#include "SimulatedNetwork.h"

#include "kernels/FlushDenormals.h"

#include <ucontext.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <map>
#include <memory>
#include <set>
#include <stdexcept>

namespace truth
{
namespace
{
using namespace dicodile;

double
RealSeconds()
{
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

using Stack = std::array<char, 256 * 1024>;

/** A worker is a coroutine: a thousand threads would spend their time waking each other. */
struct Node
{
  double now = 0;
  /** Set while it idles: when it will next run. */
  std::optional<double> wakeAt;
  /** When messages and results arrive that it has not yet woken for. */
  std::multiset<double>                              events;
  std::array<std::multimap<double, Message>, Topics> mail;
  std::map<int, double>                              lastArrivalFrom;
  double                                             resultAt = INFINITY;
  ucontext_t                                         context{};
  std::unique_ptr<Stack>                             stack{ new Stack };
};

struct Network
{
  Network(int workers, const NetworkModel & timing, const std::function<void(Exchange &)> & task)
    : model(timing)
    , work(task)
    , nodes(workers)
  {
    for (int worker = 0; worker < workers; ++worker)
    {
      queue.emplace(0.0, worker);
    }
  }

  void
  Notify(int worker, double time)
  {
    Node & node = nodes[worker];
    node.events.insert(time);
    if (node.wakeAt && std::max(time, node.now) < *node.wakeAt)
    {
      queue.erase({ *node.wakeAt, worker });
      node.wakeAt = std::max(time, node.now);
      queue.emplace(*node.wakeAt, worker);
    }
  }

  void
  RunAll()
  {
    while (!queue.empty())
    {
      if (std::isinf(queue.begin()->first) && !failure)
      {
        failure = std::make_exception_ptr(std::runtime_error("deadlock: every worker waits"));
      }
      running = queue.begin()->second;
      queue.erase(queue.begin());
      swapcontext(&scheduler, &nodes[running].context);
    }
  }

  void
  WaitUntil(double time)
  {
    if (std::isinf(time) || (!queue.empty() && queue.begin()->first < time))
    {
      queue.emplace(time, running);
      swapcontext(&nodes[running].context, &scheduler);
    }
    if (failure)
    {
      throw std::runtime_error("another worker failed");
    }
  }

  const NetworkModel &                    model;
  const std::function<void(Exchange &)> & work;
  std::vector<Node>                       nodes;
  std::set<std::pair<double, int>>        queue;
  ucontext_t                              scheduler{};
  int                                     running = 0;
  std::exception_ptr                      failure;
  Totals                                  partial;
  Totals                                  result;
  int                                     shares = 0;
  double                                  lastShareAt = 0;
};

class SimulatedExchange final : public Exchange
{
public:
  SimulatedExchange(Network & network, int worker)
    : Exchange(worker, static_cast<int>(network.nodes.size()))
    , m_Network(network)
    , m_Node(network.nodes[worker])
  {}

  void
  Send(int to, Topic topic, Bytes bytes) override
  {
    Charge();
    if (topic == Topic::Updates && m_Network.model.losesUpdates)
    {
      bytes.clear();
    }
    Node &   target = m_Network.nodes.at(to);
    double & arrival = target.lastArrivalFrom[Worker()];
    arrival = std::max(arrival, m_Node.now + (to == Worker() ? 0 : m_Network.model.message(bytes.size())));
    target.mail[static_cast<int>(topic)].emplace(arrival, Message{ Worker(), to, topic, std::move(bytes) });
    m_Network.Notify(to, arrival);
    m_Resumed = RealSeconds();
  }

  std::optional<Message>
  Receive(Topic topic) override
  {
    Charge();
    auto &     mail = m_Node.mail[static_cast<int>(topic)];
    const auto hasArrived = [&] { return !mail.empty() && mail.begin()->first <= m_Node.now; };
    if (!hasArrived())
    {
      WaitUntil(m_Node.now);
    }
    return hasArrived() ? std::optional(std::move(mail.extract(mail.begin()).mapped())) : std::nullopt;
  }

  void
  StartReduction(Totals share) override
  {
    CatchUp();
    Network &         network = m_Network;
    const std::size_t bytes = (share.sums.size() + share.maxima.size()) * sizeof(double);
    if (network.shares == 0)
    {
      network.partial = std::move(share);
    }
    else if (share.sums.size() != network.partial.sums.size() || share.maxima.size() != network.partial.maxima.size())
    {
      throw std::logic_error("the workers are in different reductions");
    }
    else
    {
      network.partial.Include(share);
    }
    network.lastShareAt = std::max(network.lastShareAt, m_Node.now);
    if (++network.shares == Workers())
    {
      network.shares = 0;
      network.result = std::move(network.partial);
      for (int worker = 0; worker < Workers(); ++worker)
      {
        network.Notify(worker, network.nodes[worker].resultAt = network.lastShareAt + network.model.reduction(bytes));
      }
    }
    m_Resumed = RealSeconds();
  }

  std::optional<Totals>
  FinishReduction() override
  {
    CatchUp();
    if (m_Node.resultAt > m_Node.now)
    {
      return {};
    }
    m_Node.resultAt = INFINITY;
    return m_Network.result;
  }

  void
  Idle() override
  {
    m_Node.wakeAt = m_Node.events.empty() ? INFINITY : std::max(m_Node.now, *m_Node.events.begin());
    WaitUntil(*m_Node.wakeAt);
    m_Node.now = *m_Node.wakeAt;
    m_Node.wakeAt.reset();
    m_Node.events.erase(m_Node.events.begin(), m_Node.events.upper_bound(m_Node.now));
  }

  /** Charges the computing since the last call, and lets those who are further behind run first. */
  void
  CatchUp()
  {
    Charge();
    WaitUntil(m_Node.now);
  }

  void
  Charge()
  {
    m_Node.now += m_Network.model.computing(RealSeconds() - m_Resumed);
    m_Resumed = RealSeconds();
  }

private:
  void
  WaitUntil(double time)
  {
    m_Network.WaitUntil(time);
    m_Resumed = RealSeconds();
  }

  Network & m_Network;
  Node &    m_Node;
  double    m_Resumed = RealSeconds();
};

/** A coroutine's entry takes no pointer. */
Network * current = nullptr;

void
RunWorker()
{
  try
  {
    SimulatedExchange exchange(*current, current->running);
    current->work(exchange);
    exchange.CatchUp();
  }
  catch (...)
  {
    current->failure = current->failure ? current->failure : std::current_exception();
  }
}

void
Prepare(Node & node, ucontext_t & scheduler)
{
  getcontext(&node.context);
  node.context.uc_stack = { node.stack->data(), 0, node.stack->size() };
  node.context.uc_link = &scheduler;
  makecontext(&node.context, RunWorker, 0);
}
} // namespace

void
ChargeComputing(Exchange & exchange)
{
  dynamic_cast<SimulatedExchange &>(exchange).Charge();
}

double
Simulate(int workers, const NetworkModel & model, const std::function<void(Exchange &)> & work)
{
  const FlushDenormals flush;
  Network              network(workers, model, work);
  for (Node & node : network.nodes)
  {
    Prepare(node, network.scheduler);
  }
  current = &network;
  network.RunAll();
  current = nullptr;
  if (network.failure)
  {
    std::rethrow_exception(network.failure);
  }

  double end = 0;
  for (const Node & node : network.nodes)
  {
    if (std::any_of(node.mail.begin(), node.mail.end(), [](const auto & mail) { return !mail.empty(); }))
    {
      throw std::logic_error("ended with a message under way");
    }
    end = std::max(end, node.now);
  }
  return end;
}
} // namespace truth
