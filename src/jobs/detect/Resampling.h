#ifndef dicodile_detection_Resampling_h
#define dicodile_detection_Resampling_h

#include "image/Image.h"

#include <functional>

namespace dicodile::detection
{
/** A banded matrix that is applied along one axis of an image. */
class Resampler
{
public:
  /** Output i lies at `start + i * step` among the inputs, which are 0 beyond their ends. It is the sum of those within
   * `radius`, each times the kernel of its distance. */
  Resampler(int                                   inputs,
            int                                   outputs,
            double                                start,
            double                                step,
            double                                radius,
            const std::function<double(double)> & kernel);

  /** The result's box starts at index 0. */
  [[nodiscard]] Image
  Apply(const Image & from, int axis, bool transposed = false) const;

private:
  int                m_Inputs;
  int                m_Width;
  std::vector<int>   m_Firsts;
  std::vector<float> m_Weights;
};

/** A Gaussian blur of an image that is 0 beyond its box. Mirroring would raise the noise along the edges. */
Image
BlurredWithinZeros(const Image & image, const Lengths & sigmas);

/** The Lanczos interpolation kernel, a sinc under a window that ends at spline::LanczosRadius. */
double
Lanczos(double distance);
} // namespace dicodile::detection

#endif
