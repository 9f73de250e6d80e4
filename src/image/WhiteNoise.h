#ifndef dicodile_WhiteNoise_h
#define dicodile_WhiteNoise_h

#include "image/Image.h"

namespace dicodile
{
/** The noise of one channel if it is taken to be white and even. That needs only pairs of neighbours, so it can be read
 * in the smallest images and among many missing pixels. */
struct WhiteNoise
{
  /** From windows of one channel. If `rician`, the deviation is that of each part of the complex values. */
  WhiteNoise(const std::vector<Image> & windows, bool rician);

  /** 0 if it shows none. */
  double deviation = 0;
  /** Whether that is next to nothing, or is rather the picture's own fine detail. */
  bool isClean = true;
};
} // namespace dicodile

#endif
