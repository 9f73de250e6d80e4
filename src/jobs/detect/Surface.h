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
  Surface() = default;
  Surface(const Box & pixels, const Index & spacing, int channels);

  [[nodiscard]] const Box &
  Pixels() const
  {
    return m_Pixels;
  }

  /** The knots that it has, as multiples of the spacing. */
  [[nodiscard]] const Box &
  Knots() const
  {
    return m_Knots;
  }

  /** Those nearest to the pixels of `core`, and at an edge of the image any beyond. */
  [[nodiscard]] Box
  KnotsOf(const Box & core, const Index & imageSize) const;

  [[nodiscard]] Image
  Draw() const;

  /** The transpose of Draw: from values on the pixels to values on the knots. */
  [[nodiscard]] std::vector<float>
  DrawTransposed(Image pixels) const;

  /** Sets each knot to a statistic of the values in its cell, NaN aside. One with too few takes the median knot. */
  void
  SetFrom(const Image & image, const std::function<float(std::vector<float> &)> & statistic);

  /** Takes the knots in `knots` from another surface, which must have them. */
  void
  Copy(const Surface & other, const Box & knots);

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
