#ifndef dicodile_detection_Panel_h
#define dicodile_detection_Panel_h

#include "jobs/detect/Pattern.h"
#include "jobs/detect/Surface.h"
#include "dicodile/Detection.h"

namespace dicodile::detection
{
/** A part of the image with a halo, and the model that is fitted to it. The arrays hold `box`. */
struct Panel
{
  /** Missing pixels are NaN. `givenVariance` may be empty. The background's knots lie `knotSpacing` apart. */
  Panel(const Box &        withHalo,
        int                channelCount,
        std::vector<float> values,
        std::vector<float> givenVariance,
        const Index &      knotSpacing);

  /** Draws the sources anew, and from them the residual. */
  void
  Redraw(const Patterns & patterns);

  /** One step of fitting the background to the residual. */
  void
  ImproveBackground();

  /** Finds from the residual how the noise grows with the light, and unless it was given how large it is. */
  void
  MeasureNoise();

  /** From the variance, the light and the outliers. */
  void
  Reweigh();

  /** 1, and the point's place along each axis from -1 to 1. */
  [[nodiscard]] std::array<double, 4>
  TermsAt(const Point & point) const;

  [[nodiscard]] double
  StretchAt(const Point & point) const;

  /** Calls `visit(place in the panel, place in the part, count)` for each row of a part. */
  template <typename TVisitor>
  void
  ForEachRun(const Box & part, const TVisitor & visit) const
  {
    const std::size_t count = static_cast<std::size_t>(part.Size()[0]) * channels;
    std::size_t       inPart = 0;
    ForEachRow(part, [&](const Index & row) {
      visit(static_cast<std::size_t>(box.Offset(row)) * channels, inPart, count);
      inPart += count;
    });
  }

  Box                 box;
  int                 channels;
  std::vector<float>  pixels;
  Surface             background;
  std::vector<Source> sources;
  /** The sum of the sources. */
  std::vector<float> light;
  /** 0 where a pixel is missing. */
  std::vector<float> residual;
  /** Without the light's part. */
  std::vector<float> variance;
  /** What the fit uses. 0 for missing pixels and outliers. */
  std::vector<float> precisions;
  std::vector<bool>  outliers;
  /** Of the variance of a correlation, over what independent pixels would give. */
  float inflation = 1;
  /** The light's part of the variance is gain |light| + (misfit light)^2. No pattern is exact, hence the second. */
  float gain = 0;
  float misfit = 0.05F;
  /** The factors on those terms in the logarithm of the stretch. */
  std::array<double, 4> drift{};
  /** The panel that patterns are learned on first gives them its mean width. */
  bool setsWidth = false;
  /** Whether the patterns are still being learned from it. */
  bool teaches = false;

private:
  void
  EstimateVariance(const std::vector<float> & noise);
  void
  GuessBackground();

  bool m_VarianceIsGiven;
  /** A given variance that was computed from the pixels, and by how much it follows them. Else empty. */
  std::vector<float> m_NoisyVariance;
  float              m_VarianceSlope = 0;
  Surface            m_Noise;
  /** For data without noise. */
  float m_LeastVariance = 0;
};

/** How much to trust a value this many standard deviations from the model, given as its square. */
inline float
Trust(float squaredDeviations)
{
  const float ratio = squaredDeviations / 25;
  return 1 / (1 + ratio * ratio);
}
} // namespace dicodile::detection

#endif
