#ifndef dicodile_discovery_Births_h
#define dicodile_discovery_Births_h

#include "discovery/Events.h"

#include <random>

namespace dicodile::discovery
{
/** New atoms, at most so many: the means of groups of events that resemble each other more than they do any atom. The
 * events are the occurrences, and the peaks of the residual. */
std::vector<Image>
Births(const Field &                   field,
       const Patterns &                patterns,
       const std::vector<Activation> & occurrences,
       const Events &                  events,
       double                          deviation,
       double                          threshold,
       int                             most,
       std::mt19937_64 &               random);
} // namespace dicodile::discovery

#endif
