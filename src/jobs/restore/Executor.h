#ifndef dicodile_restoration_Executor_h
#define dicodile_restoration_Executor_h

#include "jobs/PanelRun.h"

namespace dicodile::restoration
{
/** Long steps call it often, on any thread. It throws PanelRun::Stopped once the user has asked to stop. */
using Poll = std::function<void()>;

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

  /** For the solver, which no exception may unwind. It stops when `poll` throws, so poll again once it has returned. */
  [[nodiscard]] std::function<bool()>
  Heartbeat() const
  {
    return [this] {
      try
      {
        poll();
        return true;
      }
      catch (const PanelRun::Stopped &)
      {
        return false;
      }
    };
  }
};
} // namespace dicodile::restoration

#endif
