#ifndef dicodile_discovery_Thinning_h
#define dicodile_discovery_Thinning_h

#include "discovery/Field.h"

namespace dicodile::discovery
{
/** From the activations of a sparse code, the few that are occurrences, with their values fitted by least squares.
 *
 * The code's penalty sums the values, so it is as cheap to draw one occurrence with several activations as with one.
 * Here each pays a fixed price instead. */
std::vector<Activation>
Thin(const Field & field, const Patterns & patterns, std::vector<Activation> candidates);
} // namespace dicodile::discovery

#endif
