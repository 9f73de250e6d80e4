#ifndef dicodile_io_ImageWriter_h
#define dicodile_io_ImageWriter_h

#include "io/images/ImageLayout.h"

namespace dicodile::io
{
/** Converts to the layout's component, rounding and clamping for an integer one. */
template <typename TValue>
void
WriteImage(const std::string & path, const ImageLayout & layout, const TValue * values);

/** Where a file's pixels lie raw, so that many processes can write them. */
struct RawPixels
{
  std::string   path;
  std::uint64_t start = 0;
};

/** Whether CreateRawImage takes this name, and whether the file is then FITS: big-endian, one channel after another. */
bool
CanBeRaw(const std::string & path);
bool
IsRawFits(const std::string & path);

/** Writes a header and makes room for the pixels, which are real numbers. */
RawPixels
CreateRawImage(const std::string & path, const ImageLayout & layout);

/** What came back when a small image of this layout was written to `path` and read again. */
struct Rehearsal
{
  bool keptShape = false;
  bool keptNumberOfAxes = false;
  bool keptValues = false;
  bool keptHighPass = false;
};

/** ITK's formats do not declare what they can hold, and some drop data silently, so ask by trying. */
Rehearsal
Rehearse(const std::string & path, ImageLayout layout);
} // namespace dicodile::io

#endif
