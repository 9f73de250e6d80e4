#ifndef dicodile_detection_Stitching_h
#define dicodile_detection_Stitching_h

#include "dicodile/Detection.h"
#include "geometry/Grid.h"

namespace dicodile::detection
{
/** Whether a source lies in a core, or so near that the neighbouring panel may place it there. */
bool
IsInOrNear(const Box & core, const Source & source);

/** Joins the lists of all panels, and sorts the result by z, y and x. Neighbouring panels both find a source at their
 * border, in slightly different places; it is kept once. */
std::vector<Source>
Stitch(const std::vector<std::vector<Source>> & found, const Grid & cores, const Box & image);
} // namespace dicodile::detection

#endif
