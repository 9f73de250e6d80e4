#ifndef dicodile_detection_Saturation_h
#define dicodile_detection_Saturation_h

#include "jobs/detect/Pattern.h"

namespace dicodile::detection
{
/** What is stated of the level at which the pixels saturate. */
struct Saturation
{
  /** For each channel, or none. */
  std::vector<float> levels;
  /** Whether the user has stated it. A header's may be too high, so a lower one is then looked for. */
  bool isFinal = false;
};

/** The level at which an image of one channel saturates, or NaN. A detector that saturates gives runs of its largest
 * value, or after a flat field plateaus that are nearly level. Those are told from a flat top only if there are
 * patterns. */
float
SaturationOf(const Image & image, const Patterns & patterns);
} // namespace dicodile::detection

#endif
