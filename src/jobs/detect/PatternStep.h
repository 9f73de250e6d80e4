#ifndef dicodile_detection_PatternStep_h
#define dicodile_detection_PatternStep_h

#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** Fits the patterns to the residual around their most significant sources, then centres them. The sources follow.
 * If there are priors, a pattern leaves its own only as far as the sources bear out. */
void
StepPatterns(Panels & panels, Patterns & patterns, const Patterns & priors, const Poll & poll);
} // namespace dicodile::detection

#endif
