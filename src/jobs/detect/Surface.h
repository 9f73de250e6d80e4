#ifndef dicodile_detection_Surface_h
#define dicodile_detection_Surface_h

#include "image/Robust.h"
#include "jobs/detect/Resampling.h"

namespace dicodile::detection
{
/** A smooth function on a box of pixels: a quadratic spline for each channel. Its knots lie on a grid that starts at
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

  [[nodiscard]] std::vector<float>
  Draw() const;

  /** The transpose of Draw. */
  [[nodiscard]] std::vector<float>
  Gather(std::vector<float> pixels) const;

  /** Sets each knot to a statistic of the values around it, NaN aside. One with too few takes the median knot. */
  void
  SetFrom(const std::vector<float> & pixels, const std::function<float(std::vector<float> &)> & statistic);

  /** Takes the knots in `knots` from another, which has them. */
  void
  Copy(const Surface & other, const Box & knots);

  std::vector<float> heights;

private:
  Box               m_Pixels;
  Index             m_Spacing{};
  int               m_Channels = 1;
  Box               m_Knots;
  std::vector<Taps> m_Taps;
};
} // namespace dicodile::detection

#endif
