#ifndef dicodile_CosineTransform_h
#define dicodile_CosineTransform_h

#include "dicodile/Box.h"

#include <Eigen/Core>

#include <vector>

namespace dicodile
{
/** The orthonormal cosine transform (DCT-II) of a small block, by products of matrices. One for each thread. */
class CosineTransform
{
public:
  explicit CosineTransform(const Index & side);

  /** In place, on values that are laid out like a box of that side. */
  void
  Forward(Eigen::ArrayXf & block);
  void
  Inverse(Eigen::ArrayXf & block);

private:
  void
  Apply(const std::vector<Eigen::MatrixXf> & matrices, Eigen::ArrayXf & block);

  /** For each long axis, with a column for each cosine, and transposed. */
  std::vector<Eigen::MatrixXf> m_Forward;
  std::vector<Eigen::MatrixXf> m_Inverse;
  Eigen::ArrayXf               m_Scratch;
};
} // namespace dicodile

#endif
