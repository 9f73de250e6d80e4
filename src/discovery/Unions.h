#ifndef dicodile_discovery_Unions_h
#define dicodile_discovery_Unions_h

#include "discovery/Patterns.h"

namespace dicodile::discovery
{
/** New atoms from two that mostly occur together, at one offset and within one atom. They are parts of one pattern,
 * and since each explains its own part well, no birth would join them. */
std::vector<Image>
Unions(const Patterns & patterns, const std::vector<Activation> & occurrences);
} // namespace dicodile::discovery

#endif
