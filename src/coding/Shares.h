#ifndef dicodile_Shares_h
#define dicodile_Shares_h

#include "coding/Scene.h"
#include "dicodile/Coding.h"
#include "exchange/WorkerPool.h"
#include "geometry/Regions.h"

namespace dicodile
{

/** Collective. The fixed region of every worker. Throws unless the ranks' pieces tile the image and their pixels are
 * held. */
RegionTable
RegionsOfWorkers(const Scene & scene, const Team & team, WorkerPool & pool, const std::optional<Box> & piece);
} // namespace dicodile

#endif
