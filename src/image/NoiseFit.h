#ifndef dicodile_NoiseFit_h
#define dicodile_NoiseFit_h

#include "image/NoiseModel.h"
#include "image/NoiseSpectrum.h"

#include <optional>

namespace dicodile
{
/** Each block's level of noise, from the frequencies that hold noise and little else. */
struct BlockLevels
{
  /** `expected` is the logarithm of the level that the model gives each block, or empty if there is none yet. */
  BlockLevels(const BlockSpectra &   blocks,
              const Eigen::ArrayXf & spectrum,
              const Eigen::ArrayXf & band,
              const Eigen::ArrayXf & expected);

  /** Logarithms, without bias. */
  Eigen::ArrayXf logs;
  /** Less than 1 if the block holds an edge, or stands out above the model. */
  Eigen::ArrayXf weights;
  /** The degrees of freedom of one level. */
  float freedom = 0;

  [[nodiscard]] float
  Mean(const Eigen::ArrayXf & values) const
  {
    return (weights * values).sum() / weights.sum();
  }
};

/** The sigmas of the blur that makes a map of the levels. */
Lengths
MapReach(const BlockShape & shape);

/** The logarithm of the variance of magnitudes with these means, over that of the complex noise's parts. */
Eigen::ArrayXf
RicianFactors(const Eigen::ArrayXf & means, const Eigen::ArrayXf & variances);

/** One spectrum, one line and one map, fitted in turn to the blocks of one channel or of a series. */
struct NoiseFit
{
  NoiseFit(const BlockSpectra & blocks, int channelCount, bool rician, const Poll & poll);

  /** With `isClean` set if the blocks do not behave as noise does. */
  std::vector<ChannelNoise> channels;
  NoiseModel::Gauge         gauge;
  /** The power of the plainest blocks at each cosine, where the first channel's noise is typical. */
  Eigen::ArrayXf plain;
  /** Along each axis, the power of the plainest blocks in the lower half of the frequencies over that in the upper. */
  Lengths steepness{};
};
} // namespace dicodile

#endif
