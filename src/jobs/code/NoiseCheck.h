#ifndef dicodile_NoiseCheck_h
#define dicodile_NoiseCheck_h

#include "dicodile/Problem.h"

namespace dicodile
{
/** Collective. If lambda came from a significance and the model of the noise shows that the noise was read far too
 * low, adds a warning that says so. */
void
CheckSignificance(CodingResult &                 result,
                  const Problem &                problem,
                  const std::vector<ImageView> & views,
                  const std::vector<Share> &     shares);
} // namespace dicodile

#endif
