#ifndef dicodile_restoration_Survey_h
#define dicodile_restoration_Survey_h

#include "jobs/PanelRun.h"
#include "jobs/restore/CoarseImage.h"

namespace dicodile::restoration
{
/** Collective. The windows in which the noise is measured and the atoms are learned: all of a small image, or else some
 * that are spread over the half with more variation. Every rank gets them. */
std::vector<WeightedImage>
GatherSample(PanelRun & run);

/** Collective. A coarse copy of the whole image, which guides the interpolation of wide holes. Throws if all pixels are
 * missing. */
CoarseImage
GatherCoarseImage(PanelRun & run);
} // namespace dicodile::restoration

#endif
