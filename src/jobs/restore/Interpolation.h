#ifndef dicodile_restoration_Interpolation_h
#define dicodile_restoration_Interpolation_h

#include "image/Image.h"
#include "jobs/restore/Executor.h"

namespace dicodile::restoration
{
/** Biharmonic inpainting: replaces NaN by the values u that minimise |Laplacian u|^2 + GuideWeight |u - guide|^2. The
 * box's edges mirror.
 *
 * Some pixels deep in a hole it passes into the guide. So it depends on nearby pixels alone, and panels agree on it. */
Image
Interpolated(const Image & pixels, const Image & guide, const Poll & poll);

/** The same, guided by ever coarser copies of itself. A channel with no value at all becomes zero. */
Image
Interpolated(const Image & pixels, const Poll & poll);

/** Replaces NaN by means of the nearest known values. It is rougher than inpainting, and far quicker on wide areas. */
Image
Extended(const Image & pixels);
} // namespace dicodile::restoration

#endif
