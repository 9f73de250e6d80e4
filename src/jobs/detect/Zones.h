#ifndef dicodile_detection_Zones_h
#define dicodile_detection_Zones_h

#include "jobs/detect/Structure.h"

namespace dicodile::detection
{
/** Where a panel holds structure: 1 there and else 0, or empty if it holds none. `rest` is NaN where nothing is known.
 *
 * Between the sources of any crowd the light falls back to the background, and in a nebula or a cell it does not. So
 * this takes the floor that is left when all that is as narrow as a few sources is cut off, and marks where that rises
 * above its surroundings by more than the noise and the confusion. */
Image
MarkStructure(const Image & rest, const Hills & hills, const Index & knotSpacing);
} // namespace dicodile::detection

#endif
