#ifndef dicodile_restoration_Levels_h
#define dicodile_restoration_Levels_h

#include "image/Image.h"

namespace dicodile::restoration
{
/** What a sample of the image says of one channel. */
struct Levels
{
  /** The standard deviation of white noise; 0 if it shows none. */
  double noise = 0;
  /** From the least value to the most. */
  double range = 0;
  /** Whether that noise is next to nothing, or is rather the picture's own fine detail. */
  bool isClean = true;
};

/** The windows have one channel. */
Levels
LevelsOf(const std::vector<Image> & windows, bool rician);

/** One channel of an image. An empty image stays so. */
Image
ChannelOf(const Image & image, int channel);

/** Those that are not NaN. */
std::vector<float>
KnownValues(const std::vector<Image> & windows);
} // namespace dicodile::restoration

#endif
