#ifndef dicodile_detection_PanelNoise_h
#define dicodile_detection_PanelNoise_h

#include "image/NoiseModel.h"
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
  /** If the given variance is empty, it is estimated on cells that are no smaller than `knotSpacing`. The whole
   * image's model, if there is one, says how it grows with the diffuse light, and gives the first inflation. */
  PanelNoise(const PanelData &         data,
             Image                     givenVariance,
             const Index &             knotSpacing,
             std::vector<ChannelNoise> model = {});

  [[nodiscard]] bool
  FollowsBrightness() const;

  /** Takes the diffuse light that the next measurement allows for. */
  void
  SetBrightness(const Image & diffuse);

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

  /** Of a value, without the light's terms. */
  [[nodiscard]] float
  DarkVariance(std::size_t at) const;

  /** The noise that a smooth pattern sees over that of a pixel, by the whole image's model. */
  [[nodiscard]] double
  Plateau() const
  {
    return m_Model.empty() || m_Model.front().isClean ? 1 : m_Model.front().plateau;
  }

  [[nodiscard]] float
  Gain() const
  {
    return m_Gain;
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

  /** In zones of structure the weights leave out the light's terms. They would shift a fit to a source's wings, which
   * the structure can mimic. */
  void
  SetZones(const Image & zones)
  {
    m_Zones = zones;
  }

  void
  Reweigh(const Image & light);

  /** Fits the gain and the misfit to the residual, and also the variance unless that was given. */
  void
  Measure(const Image & light, const Image & residual);

  /** In the zones, raises the variance to that of the residual nearby, which holds the structure's finest part. */
  void
  MeasureZones(const Image & light, const Image & residual, const Lengths & widths);

  /** Corrects the inflation by the spread of significances that were computed with the present precisions. Noise that
   * is correlated between pixels, as after resampling, widens it. */
  void
  MeasureInflation(const Image & light, std::vector<float> significances);

  /** Marks hot pixels and cosmic rays: values far from the model whose residual, in sigmas, exceeds the significance of
   * a source in their place. Returns whether any mark has changed. */
  bool
  MarkOutliers(const Image & light, const Image & residual, const Image & significances);

private:
  /** Sets the variance and the gain of an image with few counts. */
  void
  CountZeros();

  /** From values that hold only noise, or NaN. */
  void
  EstimateVariance(const Image & samples);

  const PanelData &         m_Data;
  Image                     m_Variance;
  Image                     m_Precisions;
  std::vector<ChannelNoise> m_Model;
  /** The factor on the variance that the diffuse light gives; empty if it is flat. */
  Image m_Growth;
  /** That of the zones, in one channel; empty if there are none. */
  Image             m_Roughness;
  Image             m_Zones;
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
