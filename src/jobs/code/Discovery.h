#ifndef dicodile_Discovery_h
#define dicodile_Discovery_h

#include "dicodile/Learning.h"
#include "jobs/Run.h"

namespace dicodile
{
/** Collective. Finds the patterns that recur in a sample of the run's images, and then their occurrences in all of
 * them.
 *
 * The certificate is that of the sparse code from which the occurrences were thinned. If there is no pattern, the
 * dictionary has one atom of zeros. */
LearningResult
Discover(const Run & run, const LearningOptions & options);

/** What that certificate covers, in plain words. */
constexpr const char * DiscoveryCertifies = "the sparse code with the final atoms, from which the occurrences were "
                                            "then chosen and refitted; not that choice, the atoms or their number";
} // namespace dicodile

#endif
