#ifndef dicodile_detection_SaturatedSources_h
#define dicodile_detection_SaturatedSources_h

#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** Gives each plateau of saturated pixels one source, whose value comes from the pixels around it. Other sources in it
 * are dropped. */
void
SeatSaturatedSources(Panel & panel);
} // namespace dicodile::detection

#endif
