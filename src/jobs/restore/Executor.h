#ifndef dicodile_restoration_Executor_h
#define dicodile_restoration_Executor_h

#include <cstddef>
#include <functional>

namespace dicodile::restoration
{
/** Long steps call it often, on any thread. It throws once the user has asked to stop. */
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
};
} // namespace dicodile::restoration

#endif
