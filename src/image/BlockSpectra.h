#ifndef dicodile_BlockSpectra_h
#define dicodile_BlockSpectra_h

#include "image/Image.h"

#include <Eigen/Core>

namespace dicodile
{
/** The pixels of a block: `side` of them along each axis, `stride` apart. */
struct BlockShape
{
  Index side = Ones;
  Index stride = Ones;

  /** The pixels from its first to its last. */
  [[nodiscard]] Index
  Span() const
  {
    return PerAxis([&](int axis) { return (side[axis] - 1) * stride[axis] + 1; });
  }
};

/** The power spectra of overlapping blocks, by the orthonormal cosine transform. Blocks that hold padding or many
 * missing values are left out, since they say nothing about the noise. */
class BlockSpectra
{
public:
  /** Each channel of each window gives blocks. They lie as densely as MostCoefficients allows. */
  BlockSpectra(const std::vector<Image> & windows, const BlockShape & blockShape, const Poll & poll);

  /** For magnitudes: drops the blocks whose mean over `zero` is not well above their deviation, if enough others are
   * left. In the air around a body, correlated noise is fainter and whiter than within it. */
  void
  DropDarkOnes(float zero);

  /** Whether many blocks have the ratio of mean to deviation that magnitudes of pure noise have. */
  [[nodiscard]] bool
  ShowAir(float zero) const;

  [[nodiscard]] Eigen::Index
  Count() const
  {
    return means.size();
  }

  /** For each block, the weighted mean of the values of the blocks around it, in any channel. The weights fall like a
   * Gaussian of `reach` pixels. Far from any weight, it is the mean of all. */
  [[nodiscard]] Eigen::ArrayXf
  Smoothed(const Eigen::ArrayXf & values, const Eigen::ArrayXf & weights, const Lengths & reach) const;

  /** Each block's mean of its power over `spectrum`, with a weight for each cosine. */
  [[nodiscard]] Eigen::ArrayXf
  Energies(const Eigen::ArrayXf & spectrum, const Eigen::ArrayXf & band) const;

  /** How much lower a band's even cosines are, as a logarithm, in the blocks where its odd ones are lowest.
   *
   * By symmetry the two kinds are independent in stationary Gaussian noise of any spectrum, so that gives 0. A picture
   * has plain parts and busy ones, and gives more. A wave, which is even or odd by its phase, gives less.
   * `factors` is each block's level, which is divided out; a block where it is NaN does not count. */
  [[nodiscard]] float
  Dependence(const Eigen::ArrayXf & spectrum, const Eigen::ArrayXf & band, const Eigen::ArrayXf & factors) const;

  /** Its middle pixel. */
  [[nodiscard]] Index
  CentreOf(Eigen::Index block) const;

  BlockShape shape;
  /** Of each cosine, in cycles for 16 of the block's pixels. */
  Eigen::ArrayXf frequencies;
  /** A row for each cosine, in the order of a box of the block's side, and a column for each block. */
  Eigen::MatrixXf  power;
  Eigen::ArrayXf   means;
  std::vector<int> channels;
  /** How many blocks share a pixel. */
  double overlap = 1;

private:
  struct Place
  {
    std::size_t  window;
    std::int64_t corner;
  };

  /** The corners of each window's blocks. */
  std::vector<Grid>  m_Corners;
  std::vector<Place> m_Places;
};

float
QuantileOf(const Eigen::ArrayXf & values, double fraction);
} // namespace dicodile

#endif
