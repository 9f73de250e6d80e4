#ifndef dicodile_Review_h
#define dicodile_Review_h

#include "dicodile/Solution.h"

namespace dicodile
{
/** Collective. Says how well a result of learning fits, and adds to its warning the usual ways in which it misleads. */
LearningFigures
Review(LearningResult &               result,
       const Problem &                problem,
       const std::vector<ImageView> & views,
       const std::vector<Share> &     shares);
} // namespace dicodile

#endif
