#ifndef dicodile_detection_PanelNoise_h
#define dicodile_detection_PanelNoise_h

#include "jobs/detect/Constants.h"
#include "jobs/detect/PanelData.h"
#include "jobs/detect/Surface.h"

namespace dicodile::detection
{
/** The noise of a panel. A value's variance is inflation * variance + gain |light| + (misfit light)^2, where the light
 * is the sum of the sources. The second term is photon noise, and the third allows for errors of the patterns.
 *
 * Whatever changes a term takes the light, and brings the precisions up to date. */
class PanelNoise
{
public:
  /** If the given variance is empty, it is estimated on cells that are no smaller than `knotSpacing`. */
  PanelNoise(const PanelData & data, Image givenVariance, const Index & knotSpacing);

  /** That of pixels without light. */
  [[nodiscard]] const Image &
  Variance() const
  {
    return m_Variance;
  }

  /** The weights of the fit: inverse variances, and 0 for missing values and outliers. */
  [[nodiscard]] const Image &
  Precisions() const
  {
    return m_Precisions;
  }

  [[nodiscard]] float
  Misfit() const
  {
    return m_Misfit;
  }

  /** The variance of a matched filter's output, over what independent pixels would give. */
  [[nodiscard]] float
  Inflation() const
  {
    return m_Inflation;
  }

  void
  Reweigh(const Image & light);

  /** Fits the gain and the misfit to the residual, and also the variance unless that was given. */
  void
  Measure(const Image & light, const Image & residual);

  /** Corrects the inflation by the spread of significances that were computed with the present precisions. Noise that
   * is correlated between pixels, as after resampling, widens it. */
  void
  MeasureInflation(const Image & light, std::vector<float> significances);

  /** Marks hot pixels and cosmic rays: values far from the model whose residual, in sigmas, exceeds the significance of
   * a source in their place. Returns whether any mark has changed. */
  bool
  MarkOutliers(const Image & light, const Image & residual, const Image & significances);

private:
  /** From values that hold only noise, or NaN. */
  void
  EstimateVariance(const Image & samples);

  const PanelData & m_Data;
  Image             m_Variance;
  Image             m_Precisions;
  std::vector<bool> m_Outliers;
  float             m_Inflation = 1;
  float             m_Gain = 0;
  float             m_Misfit = noise::FirstMisfit;
  /** The estimated variance. There is none if it was given. */
  std::optional<Surface> m_VarianceMap;
  /** A given variance that was computed from the noisy pixels, and its slope against them. Otherwise empty. */
  std::vector<float> m_NoisyVariance;
  float              m_VarianceSlope = 0;
};
} // namespace dicodile::detection

#endif
