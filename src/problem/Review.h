#ifndef dicodile_Review_h
#define dicodile_Review_h

#include "dicodile/Problem.h"

namespace dicodile
{
/** Collective. Adds to a result of learning how well it fits, and warns of the usual ways in which it misleads. */
void
Review(LearningResult &               result,
       const Problem &                problem,
       const std::vector<ImageView> & views,
       const std::vector<Share> &     shares);
} // namespace dicodile

#endif
