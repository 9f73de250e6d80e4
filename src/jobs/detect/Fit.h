#ifndef dicodile_detection_Fit_h
#define dicodile_detection_Fit_h

#include "jobs/detect/Panel.h"

/** The values and positions of all sources of a panel, fitted together. */
namespace dicodile::detection
{
/** Levenberg-Marquardt steps with a fixed damping, each with one step of the background. A source whose value reaches
 * zero is dropped. */
void
Fit(Panel & panel, int steps, const Poll & poll);

/** Brings the values nearer to plain sums of their pixels. Where a pattern fits badly, the weights that suit positions
 * ignore its peak, though such errors mostly move light about and keep its sum. */
void
CorrectFluxes(Panel & panel);

/** Gives each source the pattern that fits it best. */
void
Relabel(Panel & panel);
} // namespace dicodile::detection

#endif
