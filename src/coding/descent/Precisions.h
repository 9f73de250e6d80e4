#ifndef dicodile_Precisions_h
#define dicodile_Precisions_h

#include "coding/Scene.h"
#include "geometry/Regions.h"

namespace dicodile
{
/** Collective. Fills `precisions`, which holds the pixels that this worker's region of `to` covers, from the workers
 * that hold them. A reduction must come between this and any other handover. */
void
FetchPrecisions(Exchange &      exchange,
                const Scene &   scene,
                const Regions & from,
                const Regions & to,
                const Box &     covered,
                float *         precisions);
} // namespace dicodile

#endif
