#ifndef dicodile_Blur_h
#define dicodile_Blur_h

#include "dicodile/Box.h"

#include <vector>

namespace dicodile
{
/** How many pixels the blur reaches. Throws std::invalid_argument if `sigma` does not suit an image of this size. */
int
BlurRadius(const Index & size, double sigma);

/** Where an index of an endless, mirrored line lies in the line itself. */
inline std::ptrdiff_t
Mirrored(std::ptrdiff_t index, std::ptrdiff_t length)
{
  if (index >= 0 && index < length)
  {
    return index;
  }
  const std::ptrdiff_t folded = (index < 0 ? -index - 1 : index) % (2 * length);
  return folded < length ? folded : 2 * length - 1 - folded;
}

/** A length along each axis, in pixels or in the image's own unit. */
using Lengths = std::array<double, MaximumAxes>;

/** A Gaussian blur, in place, of interleaved pixels that are mirrored at their edges. It ends at 4 sigma. */
template <typename TValue>
void
Blur(const Index & size, int channels, const Lengths & sigmas, std::vector<TValue> & values);

template <typename TValue>
void
Blur(const Index & size, int channels, double sigma, std::vector<TValue> & values)
{
  Blur(size, channels, Lengths{ sigma, sigma, sigma }, values);
}
} // namespace dicodile

#endif
