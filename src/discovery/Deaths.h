#ifndef dicodile_discovery_Deaths_h
#define dicodile_discovery_Deaths_h

#include "discovery/Events.h"

namespace dicodile::discovery
{
/** The atoms that are patterns: each recurs, is no copy or sum of others, and saves more than it takes to describe.
 * A copy differs from another by less than `sameShare` of its energy. If they are more than `most`, those go that
 * explain least. If one is another's negative and `maySign`, occurrences become signed. */
Patterns
Survivors(Patterns       patterns,
          const Events & events,
          double         deviation,
          std::int64_t   pixels,
          double         sameShare,
          int            most,
          bool           maySign);
} // namespace dicodile::discovery

#endif
