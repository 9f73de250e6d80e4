#ifndef dicodile_detection_Header_h
#define dicodile_detection_Header_h

#include "dicodile/Problem.h"

#include <cmath>

namespace dicodile::detection
{
/** What a FITS header says of the pixels that are measurements. An entry that is absent or malformed says nothing. */
struct Header
{
  explicit Header(const Problem & problem);

  /** From SATURATE, or NaN. */
  double saturation = NAN;
  /** From DATASEC; or the whole image, also if that does not lie within it or the image was cut since. */
  Box dataSection;
};
} // namespace dicodile::detection

#endif
