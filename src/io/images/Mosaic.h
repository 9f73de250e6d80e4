#ifndef dicodile_io_Mosaic_h
#define dicodile_io_Mosaic_h

#include "dicodile/Model.h"
#include "problem/Bitmap.h"

#include <string>

namespace dicodile::io
{
/** In 8 bits. */
void
WriteBitmap(const std::string & path, const Bitmap & bitmap);

/** Draws the atoms, enlarged and in reading order, as one 8-bit colour picture: curves for signals, tiles for images,
 * and the three central slices for volumes. Each atom spans the whole range of brightness. */
void
WriteMosaic(const std::string & path, const Dictionary & dictionary);
} // namespace dicodile::io

#endif
