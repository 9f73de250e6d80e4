#ifndef dicodile_SeriesNoise_h
#define dicodile_SeriesNoise_h

#include "image/Image.h"

namespace dicodile
{
/** The noise of a series, from how its channels differ: most eigenvalues of their covariance are the noise's alone,
 * however busy the picture is. It takes the channels to have one level of noise. */
struct SeriesNoise
{
  explicit SeriesNoise(const std::vector<Image> & windows);

  /** From the median eigenvalue; 0 if there are too few pixels, or no more than rounding. */
  double deviation = 0;
  /** Whether the lower half of the eigenvalues lie as close together as those of noise do. */
  bool isFlat = false;
};
} // namespace dicodile

#endif
