#ifndef dicodile_restoration_Survey_h
#define dicodile_restoration_Survey_h

#include "image/CoarseImage.h"
#include "jobs/restore/Extremes.h"
#include "jobs/restore/Region.h"

namespace dicodile::restoration
{
struct Sample
{
  /** The noise is measured and the atoms are learned in these: all of a small image, or else some that are spread over
   * the half with more variation. */
  std::vector<Part> windows;
  /** For each channel, its median in every window of the image that is not mostly flat or missing. */
  std::vector<std::vector<float>> windowLevels;
};

/** Collective. Every rank gets it. */
Sample
GatherSample(PanelRun & run);

/** Changes a box of the image into its ordinary values. */
using Cleaner = std::function<WeightedImage(WeightedImage)>;

/** Collective. A coarse copy of the whole image's ordinary values, which guides the interpolation of wide holes. Throws
 * if all pixels are missing. */
CoarseImage
GatherCoarseImage(PanelRun & run, const Cleaner & ordinaryOf);

/** Collective. Gives the model its map, from the whole image's ordinary values. */
void
GatherNoiseMap(PanelRun & run, const Cleaner & ordinaryOf, NoiseModel & noise);
} // namespace dicodile::restoration

#endif
