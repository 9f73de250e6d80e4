#ifndef dicodile_detection_NormalEquations_h
#define dicodile_detection_NormalEquations_h

#include "jobs/detect/Panel.h"

#include <Eigen/Core>

namespace dicodile::detection
{
/** The least squares of a panel's sources, linear in each one's value and in that value times its three shifts. */
struct NormalEquations
{
  NormalEquations(const Panel & panel, const Patterns & patterns);

  /** Of one source's core: the pattern and its derivatives, whitened. */
  struct Stamp
  {
    Stamp(const Panel & panel, const Pattern & pattern, const Source & source);

    Box                          box;
    std::vector<Eigen::Vector4f> columns;
    Eigen::Matrix4d              curvature = Eigen::Matrix4d::Zero();
    Eigen::Vector4d              pull = Eigen::Vector4d::Zero();
  };

  /** The curvature between two sources whose cores overlap. */
  struct Link
  {
    int             first;
    int             second;
    Eigen::Matrix4d block;
  };

  /** With `dampings` added to the diagonal, by conjugate gradients. */
  [[nodiscard]] Eigen::Matrix4Xd
  Solve(const Eigen::Matrix4Xd & dampings) const;

  std::vector<Stamp> stamps;
  std::vector<Link>  links;
};
} // namespace dicodile::detection

#endif
