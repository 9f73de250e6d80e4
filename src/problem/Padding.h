#ifndef dicodile_Padding_h
#define dicodile_Padding_h

#include "dicodile/Problem.h"

namespace dicodile
{
/** Takes a scan's padding out of the region to restore, and gives the padding its values back where the pixels have it
 * as missing. `padding` has the pixels' size and channels, with its values where there is padding and NaN elsewhere. */
void
LeaveOutPadding(Input & input, const Raster & padding);
} // namespace dicodile

#endif
