#ifndef dicodile_detection_Drift_h
#define dicodile_detection_Drift_h

#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** One step of fitting how the sources' width changes across a panel, if it clearly does. */
void
FitDrift(Panel & panel, const Patterns & patterns);
} // namespace dicodile::detection

#endif
