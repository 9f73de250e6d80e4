#ifndef dicodile_MemoryPlan_h
#define dicodile_MemoryPlan_h

#include "dicodile/Result.h"

namespace dicodile
{
/** How a job keeps within its memory. */
struct MemoryPlan
{
  /** If not 0, images are prepared when needed, this many pixels at a time. */
  std::int64_t slabPixels = 0;
  int          mostThreads = std::numeric_limits<int>::max();
  Allowance    allowance{};
};

/** Throws, with the size needed, if the problem is past a limit or cannot fit in memory. */
MemoryPlan
PlanMemory(const Problem & problem, const PanelLoad & panel);
} // namespace dicodile

#endif
