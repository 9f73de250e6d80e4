#ifndef dicodile_discovery_Aloneness_h
#define dicodile_discovery_Aloneness_h

#include "discovery/Events.h"
#include "discovery/Noise.h"

namespace dicodile::discovery
{
/** The share of a typical event's energy that is left beside it, above noise of the standard deviation `floor`: for
 * each atom, and last for all. */
std::vector<double>
UnexplainedShares(const Dictionary &              atoms,
                  const std::vector<Activation> & occurrences,
                  const Events &                  events,
                  const Noise &                   noise,
                  double                          floor);

/** How well a typical event's atom still fits the data half an atom away on both sides, in the best direction, as a
 * share of its own value. It is near 1 along an edge or a line, and small for a pattern that ends. */
double
Continuation(const Field & field, const Dictionary & atoms, const std::vector<Activation> & occurrences);
} // namespace dicodile::discovery

#endif
