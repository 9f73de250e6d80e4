#ifndef dicodile_detection_Photometry_h
#define dicodile_detection_Photometry_h

#include "jobs/detect/Blobs.h"

namespace dicodile::detection
{
/** The light of a blob in an ellipsoidal aperture, over that of a ring around it. The image has one channel and no NaN.
 */
struct Photometry
{
  /** `sigmas` is the aperture's reach, and `noise` the least standard deviation of a pixel. */
  Photometry(const Image & light, const Blob & blob, double sigmas, double noise);

  /** With an aperture that grows while the light around it still falls. */
  static Photometry
  Whole(const Image & light, const Blob & blob, double noise);

  /** The pixels that an aperture and its ring take. */
  static Box
  Needs(const Blob & blob, double sigmas);

  double aperture;
  double flux = 0;
  double error = 0;
  /** The ring's median, and its standard deviation by the middle half of its values and by the lower ones. */
  double level = 0;
  double spread = 0;
  double roughness = 0;
};

/** Whether the light, once it is blurred, dips along a blob's longest axis. */
bool
HasTwoPeaks(const Image & light, const Blob & blob, const Lengths & sigmas, double noise);
} // namespace dicodile::detection

#endif
