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

/** The same for patterns that are final, and the field is left with their residual. An activation that is small for its
 * atom, or lies on a stronger one, stays only if it explains far more than is left around it: otherwise it mends a
 * misfit, and is no occurrence. */
std::vector<Activation>
FinalOccurrences(Field & field, const Patterns & patterns, const std::vector<Activation> & candidates);
} // namespace dicodile::discovery

#endif
