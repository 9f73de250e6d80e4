#ifndef dicodile_detection_Pattern_h
#define dicodile_detection_Pattern_h

#include "jobs/detect/Resampling.h"
#include "dicodile/Detection.h"

namespace dicodile::detection
{
using Point = Placement::Point;

/** A pattern of any shape that can be drawn at any fraction of a pixel: a cubic spline on a grid finer than the pixels.
 */
class Pattern
{
public:
  /** From samples, `oversampling` to a pixel, whose centre lies at the index `centre`. It covers `pixels`. */
  Pattern(const Samples & samples, const Point & centre, int oversampling, const Index & pixels);

  /** The pixels that it covers. */
  [[nodiscard]] Box
  Support(const Point & centre) const;

  /** Those that hold nearly all its energy. A source is fitted on these, and drawn on all. Under photon noise a bright
   * source's wings tell much, too. */
  [[nodiscard]] Box
  Core(const Point & centre, bool withWings = false) const;

  /** Overwrites `values`, which holds a part of the support, with the pattern at a source's centre and stretch; or with
   * its derivative by the centre. */
  void
  Draw(const Source & source, const Box & part, float * values, int derivedAxis = -1) const;

  /** Adds the transpose of Draw to an array like the coefficients. */
  void
  AddTransposed(const Source & source, const Box & part, const float * values, float * sums) const;

  /** Centred on a pixel. */
  [[nodiscard]] const std::vector<float> &
  Pixels() const
  {
    return m_Pixels;
  }

  /** At half its height, in pixels. */
  [[nodiscard]] const Point &
  Width() const
  {
    return m_Width;
  }

  /** Its largest magnitude. */
  [[nodiscard]] double
  Peak() const
  {
    return m_Peak;
  }

  /** Call it once the coefficients have changed. */
  void
  Measure();

  struct Change
  {
    /** What to add to its sources' centres, and to multiply their values by. */
    Point  shift;
    double factor;
  };

  /** Moves its centre of energy to its centre, and scales it to a norm of 1. */
  Change
  Standardise();

  Index   size;
  Samples coefficients;

private:
  struct Pass;

  [[nodiscard]] Pass
  PassAlong(int axis, const Source & source, const Box & part, bool derives) const;

  Index              m_Fineness{};
  std::array<Box, 2> m_Cores;
  Point              m_Width{};
  double             m_Peak = 0;
  std::vector<float> m_Pixels;
};

using Patterns = std::vector<Pattern>;
} // namespace dicodile::detection

#endif
