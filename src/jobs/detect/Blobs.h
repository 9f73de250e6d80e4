#ifndef dicodile_detection_Blobs_h
#define dicodile_detection_Blobs_h

#include "jobs/detect/Pattern.h"

#include <Eigen/Core>

#include <optional>

namespace dicodile::detection
{
/** A hill of light, taken as a Gaussian. */
struct Blob
{
  Point centre{};
  /** 0 along an axis that the image lacks. */
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  /** The answer of the band-pass that found it. */
  double height = 0;
  /** That answer over the level of its surroundings. */
  double score = 0;
  /** The Gaussian's height, once it is fitted. */
  double peak = 0;

  /** The square of a point's distance from the centre, in the Gaussian's own sigmas. */
  [[nodiscard]] double
  SquaredSigmasTo(const Point & point) const;

  /** The pixels within this many sigmas along each axis. */
  [[nodiscard]] Box
  Reach(double sigmas) const;

  /** That of the ellipsoid within this many sigmas, in an image with this many long axes. */
  [[nodiscard]] double
  Volume(double sigmas, int axes) const;

  /** The Gaussian's sum over its height. */
  [[nodiscard]] double
  Area(int axes) const;

  /** The point that lies a share of the way from the centre to another. */
  [[nodiscard]] Point
  Towards(const Point & other, double share) const;
};

struct BlobSearch
{
  /** The sigmas of the narrowest blur, and the most that the widest may be times those. */
  Lengths first;
  double  range;
  /** The standard deviation of the image's noise. */
  double noise;
  double leastScore;
  /** Whether a peak counts also if it would reach that score in the noise alone. */
  bool overNoise = false;
};

/** The peaks over place and scale of the differences of Gaussian blurs, by falling score. The image has one channel. A
 * blob's covariance is a first guess. */
std::vector<Blob>
FindBlobs(const Image & image, const BlobSearch & search, const Poll & poll);

/** The Gaussian on a plane that fits an image of one channel around a guess. There is none if it strays from there, or
 * is no hill. NaN does not count. */
std::optional<Blob>
FitBlob(const Image & image, const Blob & guess);
} // namespace dicodile::detection

#endif
