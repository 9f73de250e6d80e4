#include "jobs/Run.h"

#include "coding/Checks.h"
#include "exchange/Resources.h"
#include "jobs/Agreement.h"

namespace dicodile
{
Run::Run(const Problem & stated, Demand (*demandOf)(const Problem &))
  : problem(stated)
  , team(stated.team)
{
  team.Together([&] {
    demand = demandOf(problem);
    plan = PlanMemory(problem, demand.panel);
    if (plan.allowance.IsBounded())
    {
      ReturnLargeBlocksAtOnce();
    }
    if (problem.dictionary && problem.GetTask() != Task::Reconstruct)
    {
      CheckDictionary(*problem.dictionary);
    }
    const auto turn = std::make_shared<std::mutex>();
    for (const Share & share : demand.shares)
    {
      images.push_back(std::make_shared<PagedImage>(problem, images.size(), share.needed, plan, turn));
    }
  });
  RequireOneJob(problem, Views(), demand.shares);
  RequireOneRegion(problem, *images.front(), demand.shares.front());
}

bool
Run::Ask(const std::function<bool()> & goesOn)
{
  if (IsOnCallersThread() && !m_Stopped)
  {
    try
    {
      m_Stopped = !goesOn();
    }
    catch (...)
    {
      m_ObserverError = std::current_exception();
      m_Stopped = true;
    }
  }
  return !m_Stopped;
}

bool
Run::Beat()
{
  const auto & heartbeat = problem.options.As<RunOptions>().heartbeat;
  return Ask([&] { return !heartbeat || heartbeat(); });
}

bool
Run::Observe(const Progress & progress)
{
  const auto & observer = problem.options.As<RunOptions>().observer;
  return Ask([&] { return !observer || observer(progress); });
}

int
Run::MostThreads() const
{
  return std::min(problem.options.As<RunOptions>().mostThreads, plan.mostThreads);
}

std::vector<ImageView>
Run::Views() const
{
  std::vector<ImageView> views(images.size());
  std::transform(images.begin(), images.end(), views.begin(), [](const auto & image) { return image->View(); });
  return views;
}
} // namespace dicodile
