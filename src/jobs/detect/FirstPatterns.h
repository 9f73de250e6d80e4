#ifndef dicodile_detection_FirstPatterns_h
#define dicodile_detection_FirstPatterns_h

#include "jobs/detect/Peaks.h"

namespace dicodile::detection
{
/** One pattern from peaks that are given in falling order: the median of those that share the commonest shape. The
 * peaks are normalised first, so that no single bright one can decide it. Empty if that is zero. */
Patterns
CommonestPattern(const std::vector<Peak> & found, const Index & size);

/** Up to `count` patterns that discovery finds in the panels, less their backgrounds. */
Patterns
DiscoveredPatterns(const Panels & panels, const Index & size, int count, const std::function<bool()> & heartbeat);
} // namespace dicodile::detection

#endif
