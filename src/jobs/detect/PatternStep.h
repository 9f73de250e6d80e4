#ifndef dicodile_detection_PatternStep_h
#define dicodile_detection_PatternStep_h

#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** Fits the patterns to the residual around their most significant sources, then centres them. The sources follow. */
void
StepPatterns(Panels & panels, Patterns & patterns, const Poll & poll);
} // namespace dicodile::detection

#endif
