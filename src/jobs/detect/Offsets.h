#ifndef dicodile_detection_Offsets_h
#define dicodile_detection_Offsets_h

#include "image/Image.h"

namespace dicodile::detection
{
/** What a detector adds to whole columns, rows or slices, as an overscan, an amplifier or a bad column does. */
struct Offsets
{
  /** From the pixels of a panel. A signal has none. */
  static Offsets
  Of(const Image & pixels);

  /** Adds them times a factor to an image that lies within that panel. */
  void
  AddTo(Image & image, float factor = 1) const;

  /** Each is one pixel thick along all axes but one. */
  std::vector<Image> profiles;

  auto
  Fields()
  {
    return std::tie(profiles);
  }
};
} // namespace dicodile::detection

#endif
