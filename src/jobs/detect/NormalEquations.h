#ifndef dicodile_detection_NormalEquations_h
#define dicodile_detection_NormalEquations_h

#include "jobs/detect/PanelSources.h"

#include <Eigen/Core>

/** The weighted least squares of a panel's sources, linearised. Each source has four unknowns: the change of its value,
 * and its value times its shift along each axis. The Hessians are those of Gauss and Newton: the Gram matrices of the
 * whitened Jacobian. */
namespace dicodile::detection
{
/** One source's part, on its pattern's core. */
struct Stamp
{
  Stamp(const Image & residual, const Image & precisions, const Pattern & pattern, const Source & source);

  Box box;
  /** For each value in the box: the pattern and its derivatives by the centre, times the root of the precision. */
  std::vector<Eigen::Vector4f> jacobian;
  Eigen::Matrix4d              hessian;
  Eigen::Vector4d              negativeGradient;
};

struct NormalEquations
{
  NormalEquations(const PanelSources & sources, const Image & precisions);

  /** The Hessian's block between two sources whose cores overlap. Its rows are the first one's. */
  struct Link
  {
    int             first;
    int             second;
    Eigen::Matrix4d block;
  };

  /** One column for each source, with `dampings` added to the Hessian's diagonal. It uses conjugate gradients with a
   * block-Jacobi preconditioner. */
  [[nodiscard]] Eigen::Matrix4Xd
  Solve(const Eigen::Matrix4Xd & dampings) const;

  std::vector<Stamp> stamps;
  std::vector<Link>  links;
};

/** The precisions of a Gaussian prior that holds a source within about fit::LongestShift of its place, so that a faint
 * one cannot run away. */
Eigen::Vector4d
PositionPrior(const Source & source, const Pattern & pattern);
} // namespace dicodile::detection

#endif
