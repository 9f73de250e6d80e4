#ifndef dicodile_restoration_Executor_h
#define dicodile_restoration_Executor_h

#include "jobs/PanelRun.h"

namespace dicodile::restoration
{
/** Calls a function for each number below a count. */
using Loop = std::function<void(std::size_t, const std::function<void(std::size_t)> &)>;

inline void
InSequence(std::size_t count, const std::function<void(std::size_t)> & work)
{
  for (std::size_t number = 0; number < count; ++number)
  {
    work(number);
  }
}

/** How a step runs its independent parts, on one thread or several. */
struct Executor
{
  Loop forEach = InSequence;
  Poll poll = [] {};
  /** For the solver, which no exception may unwind. Once it has returned false, `poll` throws. */
  std::function<bool()> heartbeat{};
};

/** The solver keeps its own pace of ten beats a second, so its heartbeat bypasses that of PanelRun::Poll. */
inline Executor
ExecutorOf(PanelRun & run, Loop forEach)
{
  return { std::move(forEach), [&run] { run.Poll(); }, [&run] { return run.Beat(); } };
}
} // namespace dicodile::restoration

#endif
