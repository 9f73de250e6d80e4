#ifndef dicodile_io_Overlay_h
#define dicodile_io_Overlay_h

#include "dicodile/Detection.h"

namespace dicodile::io
{
/** A PNG of the image, or of a volume's maxima along z, with a ring round each source; or of a signal's channels with a
 * tick over each. The colours tell the patterns apart. `yUp` is the astronomers' way. */
void
WriteOverlay(const std::string & path, const Raster & image, const Detection & detection, bool yUp);
} // namespace dicodile::io

#endif
