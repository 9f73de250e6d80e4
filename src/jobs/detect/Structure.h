#ifndef dicodile_detection_Structure_h
#define dicodile_detection_Structure_h

#include "jobs/detect/Pattern.h"

namespace dicodile::detection
{
/** How patterns look if each is one hill of light, as a PSF is. Only such patterns can be mistaken for diffuse light.
 */
struct Hills
{
  /** There are none for other patterns. */
  static std::optional<Hills>
  Of(const Patterns & patterns);

  /** An image in one channel, in which the first pattern has the sum 1. */
  [[nodiscard]] Image
  Grey(const Image & image) const;

  /** The sum over the channels of a pixel that has the first pattern's colour and a grey value of 1. */
  [[nodiscard]] double
  SumOfUnitGrey() const
  {
    return std::accumulate(weights.begin(), weights.end(), 0.0) /
           std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
  }

  /** This many widths, in whole pixels. */
  [[nodiscard]] Index
  Reach(double count) const
  {
    return PerAxis([&](int axis) { return static_cast<int>(std::lround(count * widths[axis])); });
  }

  /** Each channel's weight in the grey image. */
  std::vector<float> weights;
  /** Each pattern's sum in the grey image. */
  std::vector<double> sums;
  /** The sigmas of the narrowest pattern. */
  Lengths widths{};
};

/** Diffuse light that is finer than the background's spline: a nebula, a cell, a galaxy or a halo. It is modelled only
 * in zones, since elsewhere it would take the light of a crowd's faint sources.
 *
 * There it is a Wiener estimate from what the sources leave. A cascade of blurs, from wide to narrow, each takes the
 * share of its band that exceeds the noise. A source is then known only from the bands that are left. */
class Structure
{
public:
  [[nodiscard]] bool
  Exists() const
  {
    return !m_Zones.values.empty();
  }

  /** In one channel: 1 in the zones, falling to 0 around them. Empty if there are none. */
  [[nodiscard]] const Image &
  Zones() const
  {
    return m_Zones;
  }

  [[nodiscard]] const Lengths &
  Widths() const
  {
    return m_Widths;
  }

  [[nodiscard]] double
  ZoneAt(const Point & point) const;

  /** Whether a point lies more in a zone than not. */
  [[nodiscard]] bool
  Holds(const Point & point) const
  {
    return ZoneAt(point) > 0.5;
  }

  /** Adds zones around the pixels at which `added` is 1. */
  void
  Mark(const Image & added, const Hills & hills);

  /** Sets each stage's share from the power of `rest`: the pixels less the spline and the sources. */
  void
  Adapt(const Image & rest, const Image & precisions, const Hills & hills);

  /** Its light, from such a rest. */
  [[nodiscard]] Image
  Estimate(const Image & rest) const;

  /** The share of the information on a source's value that is left; or of that on its position. */
  [[nodiscard]] double
  KeptAt(const Point & point, bool ofPosition = false) const;

  /** Measures the spread of a matched filter's significances in the zones. */
  void
  Calibrate(const Image & significances);

  /** Divides such significances by a spread that the ring of a bright source, which is not fitted yet, raises less. */
  void
  ScaleForTrials(Image & significances) const;

  /** That spread; 1 outside the zones. Empty until it is measured. */
  [[nodiscard]] const Image &
  Levels() const
  {
    return m_Levels;
  }

  /** The factor on the standard errors of a source. */
  [[nodiscard]] double
  ErrorFactorAt(const Point & point) const;

private:
  /** A box that holds some zones, and shares no pixel with another. */
  struct Patch
  {
    /** The mean of the known values under a stage's blur, once the light of the stages before is taken off. */
    [[nodiscard]] Image
    Smoothed(const Image & rest, const Image & light, const Lengths & widths, std::size_t stage) const;

    Box box;
    /** 1 for the values that count, and for each stage the inverse of its blur of those. */
    Image              known{};
    std::vector<Image> norms{};
    std::vector<Image> shares{};
  };

  Lengths            m_Widths{};
  Image              m_Marks;
  Image              m_Zones;
  std::vector<Patch> m_Patches;
  Image              m_Levels;
};
} // namespace dicodile::detection

#endif
