#ifndef dicodile_io_Catalogue_h
#define dicodile_io_Catalogue_h

#include "io/images/ImageInput.h"
#include "io/tables/TableFile.h"

namespace dicodile::io
{
/** With physical points, units, and `ra` and `dec` if the image's header gives them. Sets `note` if the header tries to
 * and fails, or if their frame is unusual. */
Table
CatalogueOf(const Detection & detection, const ImageInput & image, std::string & note);

/** For DS9: a circle round each source, in image coordinates. */
std::string
FormatRegions(const Detection & detection);
} // namespace dicodile::io

#endif
