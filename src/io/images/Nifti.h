#ifndef dicodile_io_Nifti_h
#define dicodile_io_Nifti_h

#include "io/images/ImageLayout.h"

#include <string_view>

namespace dicodile::io
{
/** The only free text that ITK writes into a NIfTI header, its length, and how a dictionary's high-pass starts there.
 */
constexpr const char *     NiftiNoteKey = "aux_file";
constexpr std::size_t      LongestNiftiNote = 23;
constexpr std::string_view NiftiHighPass = "high-pass=";

/** Reads a region's scaled values. ITK's reader would turn NaN into 0, accept a truncated file, and overrun its buffer
 * on a vector image that is scaled or read by region. */
template <typename TValue>
void
ReadNifti(const std::string & path, const ImageLayout & layout, const itk::ImageIORegion & region, TValue * values);
} // namespace dicodile::io

#endif
