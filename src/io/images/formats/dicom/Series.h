#ifndef dicodile_io_dicom_Series_h
#define dicodile_io_dicom_Series_h

#include "io/images/ImageLayout.h"
#include "io/images/formats/dicom/Slice.h"

namespace dicodile::io::dicom
{
using Slices = std::vector<Slice>;

/** Those that can make one image. Scanners put localisers of other sizes and directions into one series. */
std::vector<Slices>
GroupIntoSeries(const Slices & all);

/** Drops copies, and sorts the slices along their normal. Positions that repeat make a fourth axis. */
ImageLayout
Arrange(Slices & slices, std::vector<std::string> & notes);
} // namespace dicodile::io::dicom

#endif
