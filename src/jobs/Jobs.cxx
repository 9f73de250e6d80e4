#include "dicodile/Jobs.h"

#include "dicodile/Detection.h"
#include "dicodile/Restoration.h"
#include "dicodile/Solution.h"
#include "jobs/MemoryPlan.h"

namespace dicodile
{
namespace
{
struct Job
{
  Demand (*demandOf)(const Problem &);
  std::unique_ptr<Result> (*solve)(const Problem &);
};

template <typename TResult>
Job
JobThatGives()
{
  return { TResult::DemandOf,
           [](const Problem & problem) -> std::unique_ptr<Result> { return std::make_unique<TResult>(problem); } };
}

Job
JobFor(const Problem & problem)
{
  switch (problem.GetTask())
  {
    case Task::Detect:
      return JobThatGives<Detection>();
    case Task::Restore:
      return JobThatGives<Restoration>();
    default:
      return JobThatGives<Solution>();
  }
}
} // namespace

std::vector<Share>
SharesOf(const Problem & problem)
{
  return JobFor(problem).demandOf(problem).shares;
}

void
CheckMemory(const Problem & problem)
{
  PlanMemory(problem, JobFor(problem).demandOf(problem).panel);
}

std::unique_ptr<Result>
Solve(const Problem & problem)
{
  return JobFor(problem).solve(problem);
}
} // namespace dicodile
