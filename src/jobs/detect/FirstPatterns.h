#ifndef dicodile_detection_FirstPatterns_h
#define dicodile_detection_FirstPatterns_h

#include "jobs/detect/Peaks.h"

namespace dicodile::detection
{
/** Clusters peaks, given in falling order, by their shape, and makes a pattern of each cluster. There may be fewer than
 * `count`. The peaks are normalised first, so that no single bright one can decide a pattern. */
Patterns
FirstPatterns(const std::vector<Peak> & found, const Index & size, int count);
} // namespace dicodile::detection

#endif
