#ifndef dicodile_Jobs_h
#define dicodile_Jobs_h

#include "dicodile/Result.h"

/** Any job, chosen by the problem's task. */

namespace dicodile
{
/** This rank's share of each input, with no pixel read and no message sent. Throws if the problem is ill-posed. */
std::vector<Share>
SharesOf(const Problem & problem);

/** Whether there is a budget, or else the images might not fit whole. */
bool
IsShortOfMemory(const Problem & problem);

/** Throws, with the size needed, if the problem is past a limit or cannot fit in memory. */
void
CheckMemory(const Problem & problem);

/** Collective. Gives a Solution, a Detection or a Restoration. Bad input throws on every rank. */
std::unique_ptr<Result>
Solve(const Problem & problem);
} // namespace dicodile

#endif
