#ifndef dicodile_io_tiff_Writing_h
#define dicodile_io_tiff_Writing_h

#include "io/images/ImageLayout.h"

namespace dicodile::io::tiff
{
/** The entry of a source's header that is "T" if the third axis is time. */
constexpr const char * ThirdAxisKey = "third";

/** One page for each channel of each slice, described for ImageJ or by OME-XML. Only 8-bit colour shares a page. */
void
Write(const std::string & path, const ImageLayout & layout, const void * values, bool asOme, bool compressed);
} // namespace dicodile::io::tiff

#endif
