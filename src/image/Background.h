#ifndef dicodile_Background_h
#define dicodile_Background_h

#include "dicodile/Box.h"

#include <vector>

namespace dicodile
{
/** Each channel's Gaussian blur of `sigma` pixels. TValue is float or double.
 *
 * The Gaussian ends at 4 sigma, the pixels are mirrored at the edges of what is held, and NaN does not count. */
template <typename TValue>
class Background
{
public:
  /** Subtracts it from `pixels`, which hold the box `held`. */
  Background(const Box & held, int channels, double sigma, TValue * pixels);

  /** Adds to each channel's sum, and then to each one's count, the values in a box that are not NaN. */
  void
  AddUp(const Box & box, double unit, std::vector<double> & sumsAndCounts) const;

  /** Deep in a hole the blur reaches no pixel, so there it takes the mean of those. */
  void
  FillHoles(const std::vector<double> & sumsAndCounts, double unit);

  /** Adds `unit` times it to `pixels`, which hold `box`. */
  template <typename TPixel>
  void
  AddTo(const Box & box, TPixel * pixels, double unit = 1) const
  {
    ForEachRow(box, [&](const Index & row) {
      const TValue * first = &m_Values[m_Held.Offset(row) * m_Channels];
      pixels =
        std::transform(first, first + box.Size()[0] * m_Channels, pixels, pixels, [unit](double blur, double pixel) {
          return static_cast<TPixel>(pixel + unit * blur);
        });
    });
  }

private:
  Box                 m_Held;
  std::int64_t        m_Channels;
  std::vector<TValue> m_Values;
};
} // namespace dicodile

#endif
