#ifndef dicodile_detection_Pattern_h
#define dicodile_detection_Pattern_h

#include "jobs/detect/Resampling.h"
#include "dicodile/Detection.h"
#include "kernels/SplineLoops.h"

#include <cmath>

namespace dicodile::detection
{
using Point = Placement::Point;

inline Point
PointAt(const Index & pixel)
{
  return { 1.0 * pixel[0], 1.0 * pixel[1], 1.0 * pixel[2] };
}

/** The nearest pixel. */
inline Index
PixelAt(const Point & point)
{
  return PerAxis([&](int axis) { return static_cast<int>(std::floor(point[axis] + 0.5)); });
}

/** The nearest pixel of a box. */
inline Index
PixelWithin(const Box & box, const Point & point)
{
  const Index pixel = PixelAt(point);
  return PerAxis([&](int axis) { return std::clamp(pixel[axis], box.lower[axis], box.upper[axis] - 1); });
}

/** The value of an image of one channel at the pixel within it that is nearest to a point. */
inline float
ValueAt(const Image & image, const Point & point)
{
  return image.values[image.box.Offset(PixelWithin(image.box, point))];
}

/** A PSF or waveform of any shape that can be drawn at any fraction of a pixel: a cubic B-spline on a grid that is
 * finer than the pixels. Its pixels, FWHM, peak and cores always match its coefficients. */
class Pattern
{
public:
  /** Interpolates samples, `oversampling` to a pixel, whose centre lies at the index `centre`. It covers `size` pixels.
   */
  Pattern(const Image & samples, const Point & centre, int oversampling, const Index & size);

  /** From the coefficients of a pattern of this size. */
  Pattern(Image coefficients, const Index & size);

  /** The coefficients to a pixel of a pattern of this size; 0 along an axis that it lacks. */
  static Index
  FinenessFor(const Index & size);

  [[nodiscard]] const Index &
  Size() const
  {
    return m_Size;
  }

  [[nodiscard]] const Image &
  Coefficients() const
  {
    return m_Coefficients;
  }

  /** The pixels that it covers. */
  [[nodiscard]] Box
  Support(const Point & centre) const;

  /** The pixels that hold nearly all its energy. A source is fitted on these, and drawn on the whole support. */
  [[nodiscard]] Box
  Core(const Point & centre, bool withWings = false) const;

  /** Overwrites `values`, which holds a part of the support, with the pattern at a source's centre and stretch; or with
   * its derivative by the centre. */
  void
  Draw(const Source & source, const Box & part, float * values, int derivedAxis = -1) const;

  /** Adds a source, times its value, to an image. */
  void
  AddTo(Image & image, const Source & source) const;

  /** Adds the transpose of Draw, without the shear, to an array like the coefficients. */
  void
  AddTransposed(const Source & source, const Box & part, const float * values, float * sums) const;

  /** Its values on its support, when it is centred on a pixel. */
  [[nodiscard]] const std::vector<float> &
  Pixels() const
  {
    return m_Pixels;
  }

  /** Its full width at half maximum along each axis, in pixels. */
  [[nodiscard]] const Point &
  Fwhm() const
  {
    return m_Fwhm;
  }

  /** The distance between the outermost places at which it has half its peak, along each axis through its centre; 0
   * along an axis that it lacks. That is what users call a FWHM. The one above comes from its energy, which noise and
   * side lobes move less. */
  [[nodiscard]] Point
  WidthsAtHalfPeak() const;

  /** Its largest magnitude. */
  [[nodiscard]] double
  Peak() const
  {
    return m_Peak;
  }

  struct Change
  {
    /** What to add to its sources' centres, and to multiply their values by. */
    Point  shift;
    double factor;
  };

  /** Moves its centre of energy to its centre, and scales it to a norm of 1. */
  Change
  Standardise();

private:
  using Pass = loops::SplinePass;

  [[nodiscard]] Pass
  PassAlong(int axis, const Source & source, const Box & part, int order) const;

  /** The derivative by the centre of this order along each axis, without the shear. */
  void
  DrawDerivative(const Source & source, const Box & part, float * values, const Index & orders) const;

  void
  Measure();

  Index              m_Size;
  Index              m_Fineness;
  Image              m_Coefficients;
  std::array<Box, 2> m_Cores;
  Point              m_Fwhm{};
  double             m_Peak = 0;
  std::vector<float> m_Pixels;
};

using Patterns = std::vector<Pattern>;

/** The pixels of patterns of one size, as atoms. */
Dictionary
AsDictionary(const Patterns & patterns, const Index & size, int channels);
} // namespace dicodile::detection

#endif
