#ifndef dicodile_restoration_Normalisation_h
#define dicodile_restoration_Normalisation_h

#include "dicodile/Options.h"
#include "jobs/restore/CoarseImage.h"
#include "jobs/restore/Executor.h"
#include "jobs/restore/NormalisedImage.h"

namespace dicodile::restoration
{
/** The map from a run's working scale to one on which the noise has a standard deviation of 1, and back. */
class Normalisation
{
public:
  Normalisation() = default;

  /** Measures the noise in windows of the image, unless they have a variance. */
  Normalisation(const std::vector<WeightedImage> & sample, const RestoreOptions & options, const Poll & poll);

  /** Also interpolates the holes, guided by a coarse copy on the working scale. */
  [[nodiscard]] NormalisedImage
  Apply(WeightedImage image, const CoarseImage & coarse, const Poll & poll) const;

  /** For an estimate of normalised pixels whose variance on the working scale is given, or is empty. */
  [[nodiscard]] Image
  Invert(Image estimate, const Image & variance) const;

  /** Each channel's typical noise, on the working scale and before the strength applies. */
  std::vector<double> noise;
  bool                removesNoise = false;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(noise, removesNoise, m_Rician, m_Units);
  }

private:
  /** A value's standard deviation over its channel's typical one. */
  [[nodiscard]] float
  RelativeDeviation(const Image & variance, std::size_t at) const;

  [[nodiscard]] Image
  Normalised(Image pixels, const Image & variance) const;

  bool m_Rician = false;
  /** For each channel, what becomes 1. */
  std::vector<float> m_Units;
};
} // namespace dicodile::restoration

#endif
