#ifndef dicodile_restoration_Extremes_h
#define dicodile_restoration_Extremes_h

#include "image/Bulk.h"
#include "image/NoiseModel.h"
#include "jobs/restore/Executor.h"

namespace dicodile::restoration
{
/** What is ordinary in one channel, on the working scale. */
struct OrdinaryValues
{
  Interval bulk;
  /** The most by which an ordinary value lies outside the bulk. */
  double excess = 0;
};

/** For each channel. A few values of any size do not move them. `windowLevels` has each channel's typical value in all
 * windows of the image, so that a wide area is ordinary even if the sample misses it. */
std::vector<OrdinaryValues>
OrdinaryValuesOf(const std::vector<WeightedImage> &      sample,
                 const std::vector<std::vector<float>> & windowLevels,
                 const Poll &                            poll);

/** Widens the excess where the model shows more noise than the finest detail did, or noise that grows. */
void
AllowFor(const NoiseModel & noise, std::vector<OrdinaryValues> & ordinary);

/** The values of an image that stand far out of both its noise and its contrast: hot pixels, bad rows, sentinels and
 * very bright stars.
 *
 * They are kept out of the codings. The solver's time grows with a feature's height over lambda, the atoms would be
 * spent on them, and a blur would spread them over their neighbours. */
class Extremes
{
public:
  enum class Kind : std::uint8_t
  {
    /** Or missing. */
    Ordinary,
    /** Extreme, but within its own variance. It is treated as missing. */
    Uncertain,
    /** Extreme, and too narrow to say anything of its neighbours, as a hot pixel or a bad row is. */
    Spike,
    /** Extreme and several pixels wide, as a star is, or on the flank of that. */
    Feature,
    /** Missing, and no farther from a feature than from any other known value. */
    HoleInFeature
  };

  Extremes(const WeightedImage & image, const std::vector<OrdinaryValues> & ordinary, const Poll & poll);

  /** `at` counts the image's values. */
  [[nodiscard]] Kind
  KindAt(std::size_t at) const
  {
    return m_Kinds.empty() ? Kind::Ordinary : m_Kinds[at];
  }

  /** Whether the restored image has the input's value there. */
  [[nodiscard]] bool
  IsKept(std::size_t at) const
  {
    return KindAt(at) == Kind::Spike || KindAt(at) == Kind::Feature;
  }

  [[nodiscard]] bool
  Has(Kind kind) const
  {
    return std::find(m_Kinds.begin(), m_Kinds.end(), kind) != m_Kinds.end();
  }

  /** The same image with them missing. */
  [[nodiscard]] WeightedImage
  RemovedFrom(WeightedImage image) const;

private:
  /** Empty if all are ordinary. */
  std::vector<Kind> m_Kinds;
};
} // namespace dicodile::restoration

#endif
