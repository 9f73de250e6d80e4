#ifndef dicodile_restoration_Survey_h
#define dicodile_restoration_Survey_h

#include "jobs/restore/CoarseImage.h"
#include "jobs/restore/Extremes.h"

namespace dicodile::restoration
{
struct Sample
{
  /** The noise is measured and the atoms are learned in these: all of a small image, or else some that are spread over
   * the half with more variation. */
  std::vector<WeightedImage> windows;
  /** For each channel, its median in every window of the image that is not mostly flat or missing. */
  std::vector<std::vector<float>> windowLevels;
};

/** A box of the run's image, in which the pixels outside the region to restore are missing. */
WeightedImage
ReadInside(const PanelRun & run, const Box & box);

/** Collective. Every rank gets it. */
Sample
GatherSample(PanelRun & run);

/** Collective. A coarse copy of the whole image's ordinary values, which guides the interpolation of wide holes. Throws
 * if all pixels are missing. */
CoarseImage
GatherCoarseImage(PanelRun & run, const std::vector<OrdinaryValues> & ordinary);
} // namespace dicodile::restoration

#endif
