#ifndef dicodile_detection_FirstPatterns_h
#define dicodile_detection_FirstPatterns_h

#include "jobs/detect/Peaks.h"
#include "jobs/detect/PointSources.h"

namespace dicodile::detection
{
struct FirstPattern
{
  Patterns patterns;
  /** Whether it is mostly the profile, and so is free of the sources' noise. */
  bool isSmooth = false;
};

/** One pattern from point sources: a Moffat profile of their width, but for the values in which they agree on
 * something else. If those are many it is their median. Without members it is that profile alone. */
FirstPattern
PatternOfPoints(const Panels & panels, const PointSources & points, const Index & size);

/** One pattern from peaks that are given in falling order: the median of those that share the commonest shape. The
 * peaks are normalised first, so that no single bright one can decide it. Empty if that is zero. */
Patterns
CommonestPattern(const std::vector<Peak> & found, const Index & size);

/** Up to `count` patterns that discovery finds in the panels, less their backgrounds. */
Patterns
DiscoveredPatterns(const Panels & panels, const Index & size, int count, const std::function<bool()> & heartbeat);
} // namespace dicodile::detection

#endif
