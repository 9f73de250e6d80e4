#ifndef dicodile_discovery_PatternFit_h
#define dicodile_discovery_PatternFit_h

#include "discovery/Events.h"

namespace dicodile::discovery
{
/** Fits the atoms to their occurrences by weighted least squares, in which those count less that are not trusted or
 * are unusually loud. Each atom then loses what does not stand above its own error, and is centred. */
void
FitPatterns(const Field &                   field,
            const std::vector<Activation> & occurrences,
            const Events &                  events,
            double                          deviation,
            Patterns &                      patterns);
} // namespace dicodile::discovery

#endif
