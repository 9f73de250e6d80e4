#ifndef dicodile_restoration_Normalisation_h
#define dicodile_restoration_Normalisation_h

#include "dicodile/Options.h"
#include "image/CoarseImage.h"
#include "jobs/restore/Executor.h"
#include "jobs/restore/NormalisedImage.h"
#include "jobs/restore/Region.h"

namespace dicodile::restoration
{
/** The map from a run's working scale to one on which the noise is even and atoms see 1 of it, and back. */
class Normalisation
{
public:
  Normalisation() = default;

  /** Finds the noise in windows of the image. */
  Normalisation(const std::vector<WeightedImage> & sample,
                const NoiseHints &                 hints,
                std::optional<double>              strength,
                const Poll &                       poll);

  /** Also interpolates the holes, guided by a coarse copy on the working scale, and continues the image smoothly
   * outside its region. */
  [[nodiscard]] NormalisedImage
  Apply(const Part & part, const CoarseImage & coarse, const Poll & poll) const;

  /** For an estimate of a box of normalised pixels. It has no bias. */
  [[nodiscard]] Image
  Invert(Image estimate, const NormalisedImage & image) const;

  /** On the working scale, and before the strength applies. */
  NoiseModel noise;
  bool       removesNoise = false;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(noise, removesNoise, m_Scales);
  }

private:
  struct Scale
  {
    /** What becomes 1. */
    float unit;
    /** A pixel's standard deviation in that unit, where the map is 1. */
    float deviation;
    /** The noise's variance grows like `offset + slope * value`. */
    double offset;
    double slope;
  };

  /** `map` is the relative variance, or is empty. */
  [[nodiscard]] Image
  Normalised(Image pixels, const Image & map) const;

  std::vector<Scale> m_Scales;
};
} // namespace dicodile::restoration

#endif
