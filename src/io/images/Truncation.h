#ifndef dicodile_io_Truncation_h
#define dicodile_io_Truncation_h

#include "io/images/ImageLayout.h"

namespace dicodile::io
{
/** Reads the format's region, and throws if the file ends too soon, which several of ITK's readers accept. */
void
ReadFully(itk::ImageIOBase & format, void * buffer);
} // namespace dicodile::io

#endif
