#ifndef dicodile_detection_Peaks_h
#define dicodile_detection_Peaks_h

#include "jobs/detect/Panel.h"

/** The peaks of panels that have no sources yet. */
namespace dicodile::detection
{
struct Peak
{
  const Panel * panel;
  Index         at;
  /** In standard deviations, after smoothing. */
  float height;
};

/** Whether no value of an image of one channel is higher within reach. Of equal ones, only the first counts. */
bool
IsLocalMaximum(const Image & image, const Index & at, const Index & reach);

/** The peaks of either sign that stand well above the noise, except those too sharp to have come through the optics. */
std::vector<Peak>
FindPeaks(const Panel & panel);

/** The highest peaks of all panels, in falling order, less those that may be side lobes of a pattern of this size. */
std::vector<Peak>
DominantPeaks(const Panels & panels, const Index & patternSize);

/** The FWHM along each axis of the typical peak, up to `largest`. The peaks are in falling order. */
Lengths
FwhmOf(const std::vector<Peak> & peaks, const Index & largest);
} // namespace dicodile::detection

#endif
