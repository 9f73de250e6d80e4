#ifndef dicodile_detection_FirstPatterns_h
#define dicodile_detection_FirstPatterns_h

#include "jobs/detect/Panel.h"

/** Patterns from the peaks of panels that have no sources yet. Each peak has one vote, so no bright thing can win
 * alone. */
namespace dicodile::detection
{
struct Peak
{
  const Panel * panel;
  Index         at;
  /** In standard deviations, after smoothing. */
  float height;
};

/** Those that stand well above the noise, of either sign, but for the sharp ones that detectors make. The highest
 * first. */
std::vector<Peak>
FindPeaks(const Panel & panel);

/** Of peaks in that order, those without a higher one within reach. The others may be its side lobes. */
std::vector<Peak>
Dominant(const std::vector<Peak> & peaks, const Index & reach);

/** A size that holds the wings of the typical peak, but no more than `largest`. */
Index
SizeAround(const std::vector<Peak> & peaks, const Index & largest);

/** The means of the peaks' largest groups of like shape. There may be fewer than `count`. */
Patterns
FirstPatterns(const std::vector<Peak> & peaks, const Index & size, int count);
} // namespace dicodile::detection

#endif
