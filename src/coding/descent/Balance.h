#ifndef dicodile_Balance_h
#define dicodile_Balance_h

#include "coding/Entry.h"
#include "exchange/Exchange.h"
#include "geometry/Partition.h"

namespace dicodile
{
/** Collective. Where the coming descent's work lies, judged by all workers' candidates. */
WorkMap
MapDescent(Exchange &                 exchange,
           const Box &                positions,
           const Index &              atomSize,
           const std::vector<Entry> & candidates,
           const Penalty &            penalty,
           float                      threshold);
} // namespace dicodile

#endif
