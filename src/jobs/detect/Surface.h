#ifndef dicodile_detection_Surface_h
#define dicodile_detection_Surface_h

#include "jobs/detect/Resampling.h"

namespace dicodile::detection
{
/** A smooth function on a box of pixels: a quadratic B-spline for each channel. Its knots lie on a grid that starts at
 * the image's pixel 0, so that the surfaces of overlapping boxes share them. */
class Surface
{
public:
  Surface(const Box & pixels, const Index & spacing, int channels);

  [[nodiscard]] const Index &
  Spacing() const
  {
    return m_Spacing;
  }

  /** The knots that it has, as multiples of the spacing. */
  [[nodiscard]] const Box &
  Knots() const
  {
    return m_Knots;
  }

  [[nodiscard]] Image
  Draw() const;

  /** The transpose of Draw: from values on the pixels to values on the knots. */
  [[nodiscard]] std::vector<float>
  DrawTransposed(Image pixels) const;

  /** Sets each knot to a statistic of the values in its cell, NaN aside. One with too few takes the median knot. */
  void
  SetFrom(const Image & image, const std::function<float(std::vector<float> &)> & statistic);

  /** The same function on a part of its pixels. */
  [[nodiscard]] Surface
  Over(const Box & part) const;

  /** The spline's coefficients, laid out like an image over Knots(). */
  std::vector<float> heights;

private:
  Box                    m_Pixels;
  Index                  m_Spacing{};
  int                    m_Channels = 1;
  Box                    m_Knots;
  std::vector<Resampler> m_Resamplers;
};
} // namespace dicodile::detection

#endif
