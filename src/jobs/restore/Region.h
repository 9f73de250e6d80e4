#ifndef dicodile_restoration_Region_h
#define dicodile_restoration_Region_h

#include "image/NoiseModel.h"
#include "jobs/PanelRun.h"

namespace dicodile::restoration
{
/** A box of the image. Its pixels outside the region to restore are NaN, like the missing ones. */
struct Part : WeightedImage
{
  /** In one channel, 1 inside the region and 0 outside. Empty if there is no region. */
  Image inside;

  /** `at` counts the values. */
  [[nodiscard]] bool
  IsOutside(std::size_t at) const
  {
    return !inside.values.empty() && inside.values[at / pixels.channels] == 0;
  }

  /** For other ranks. */
  auto // NOLINT(bugprone-derived-method-shadowing-base-method): it is called on the exact type
  Fields()
  {
    return std::tie(pixels, variance, inside);
  }
};

Part
ReadPart(const PanelRun & run, const Box & box);

/** Makes missing the values whose variance is 0, but for those that the model takes for counts of no photons. */
void
HideZeroVariances(const NoiseModel & noise, WeightedImage & image);
} // namespace dicodile::restoration

#endif
