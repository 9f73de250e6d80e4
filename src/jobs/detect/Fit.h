#ifndef dicodile_detection_Fit_h
#define dicodile_detection_Fit_h

#include "jobs/detect/Panel.h"

/** The values and positions of all sources of a panel, fitted together. */
namespace dicodile::detection
{
/** Gauss-Newton steps, each with one of the background. A source whose value reaches zero is dropped. */
void
Fit(Panel & panel, const Patterns & patterns, int steps);

/** Gives each source its errors, significance and flags, but for the edge. Then drops those below `significance`; of
 * two that stand in for each other only one. Returns how many it dropped. */
std::size_t
Prune(Panel & panel, const Patterns & patterns, double significance);

/** Where the patterns fit badly, the weights that suit positions ignore the peaks. But such errors mostly move light
 * about, so this brings the values nearer to plain sums. */
void
ConserveLight(Panel & panel, const Patterns & patterns);

/** Gives each source the pattern that fits it best. */
void
Relabel(Panel & panel, const Patterns & patterns);
} // namespace dicodile::detection

#endif
