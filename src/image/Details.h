#ifndef dicodile_Details_h
#define dicodile_Details_h

#include "image/Image.h"

namespace dicodile
{
/** A finite difference along each axis in turn. Pictures have little of it and white noise keeps its level, so its
 * robust scale estimates the noise (Donoho and Johnstone, Biometrika 81, 1994). Order 1 gives the finest Haar detail.
 * Order 2 (Immerkaer, Computer Vision and Image Understanding 64, 1996) takes up less of narrow sources. */
class DetailFilter
{
public:
  /** For pixels that hold the box `held`. It spans `orders` steps of `stride` pixels on each axis. */
  DetailFilter(const Box & held, int channels, const Index & orders, int stride = 1);

  /** The difference that starts at this value; NaN if it takes in a missing one. */
  [[nodiscard]] float
  At(const float * first) const
  {
    float detail = 0;
    for (const auto & [offset, weight] : m_Taps)
    {
      detail += weight * first[offset];
    }
    return detail;
  }

  /** Whether it takes in several values and all are equal. Padding and blanked areas say nothing about the noise. */
  [[nodiscard]] bool
  IsFlatAt(const float * first) const
  {
    return m_Taps.size() > 1 &&
           std::all_of(m_Taps.begin(), m_Taps.end(), [&](const Tap & tap) { return first[tap.offset] == *first; });
  }

  /** The factor by which it multiplies the standard deviation of white noise. */
  [[nodiscard]] double
  Gain() const;

private:
  struct Tap
  {
    std::int64_t offset;
    float        weight;
  };

  std::vector<Tap> m_Taps;
};

/** The differences of this order along every axis that is long enough, over their gain. Each is centred on its pixel,
 * or at an edge as near to it as fits. */
Image
Details(const Image & image, int order);
} // namespace dicodile

#endif
