#include "image/CosineTransform.h"

#include <cmath>

namespace dicodile
{
CosineTransform::CosineTransform(const Index & side)
  : m_Scratch(Volume(side))
{
  for (const int length : side)
  {
    if (length > 1)
    {
      m_Forward.emplace_back(
        Eigen::MatrixXf::NullaryExpr(length, length, [length](Eigen::Index at, Eigen::Index cosine) {
          const double phase = std::acos(-1.0) * static_cast<double>(cosine * (2 * at + 1)) / (2 * length);
          return static_cast<float>(std::sqrt((cosine == 0 ? 1.0 : 2.0) / length) * std::cos(phase));
        }));
      m_Inverse.emplace_back(m_Forward.back().transpose());
    }
  }
}

void
CosineTransform::Forward(Eigen::ArrayXf & block)
{
  Apply(m_Forward, block);
}

void
CosineTransform::Inverse(Eigen::ArrayXf & block)
{
  Apply(m_Inverse, block);
}

void
CosineTransform::Apply(const std::vector<Eigen::MatrixXf> & matrices, Eigen::ArrayXf & block)
{
  // Each product also turns the axes, so that the next one comes first.
  for (const Eigen::MatrixXf & matrix : matrices)
  {
    const Eigen::Index length = matrix.rows();
    const Eigen::Index lines = block.size() / length;
    Eigen::MatrixXf::Map(m_Scratch.data(), lines, length).noalias() =
      Eigen::MatrixXf::Map(block.data(), length, lines).transpose() * matrix;
    block.swap(m_Scratch);
  }
}
} // namespace dicodile
