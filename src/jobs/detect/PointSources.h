#ifndef dicodile_detection_PointSources_h
#define dicodile_detection_PointSources_h

#include "jobs/detect/Blobs.h"
#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** The sources that show the shape of a point: nothing that has come through the optics is narrower. */
struct PointSources
{
  struct Member
  {
    std::size_t panel;
    Blob        blob;
  };

  /** Empty if no shape recurs. */
  std::vector<Member> members;
  /** The blobs of their sign and another shape. */
  std::vector<Member> others;
  /** How many of the panels were searched. */
  std::size_t panels = 0;
  /** -1 if they are darker than their surroundings. */
  int sign = 1;
  /** Their typical one; without members that of the given FWHM, or else 0. */
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();

  [[nodiscard]] Teachers
  TeachersOf(std::size_t panel) const;
};

/** Groups the blobs of panels that have no sources yet by their shape, and takes the narrowest group that is not rare;
 * or, if `fwhm` is given, the blobs of about that width. They fit in a pattern of the size `largest`. It searches the
 * panels in turn, until it has enough. */
PointSources
FindPointSources(const Panels & panels, const Index & largest, std::optional<double> fwhm, const Poll & poll);
} // namespace dicodile::detection

#endif
