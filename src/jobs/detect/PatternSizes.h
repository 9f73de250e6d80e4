#ifndef dicodile_detection_PatternSizes_h
#define dicodile_detection_PatternSizes_h

#include "dicodile/Problem.h"
#include "image/Blur.h"

namespace dicodile::detection
{
/** What a problem says of its patterns' size, and the sizes that follow from a pattern's. */
class PatternSizes
{
public:
  explicit PatternSizes(const Problem & problem);

  /** Whether a dictionary or an option fixes the size. Otherwise it follows the sources' FWHM. */
  [[nodiscard]] bool
  AreGiven() const
  {
    return m_AreGiven;
  }

  /** The given size, or else the most that may be chosen. */
  [[nodiscard]] const Index &
  Largest() const
  {
    return m_Largest;
  }

  /** For the steps before the size is known: the given one, or else the largest over `divisor`. */
  [[nodiscard]] Index
  Rough(int divisor) const;

  /** The given size, or else one that holds the wings of a source of this FWHM. */
  [[nodiscard]] Index
  For(const Lengths & fwhm) const;

  [[nodiscard]] Index
  HaloFor(const Index & patternSize) const;

  /** The distance between the background's knots; 1 along an axis that the image lacks. */
  [[nodiscard]] Index
  KnotSpacing(const Index & patternSize) const;

private:
  Index m_Image;
  Index m_Largest{};
  bool  m_AreGiven = true;
};
} // namespace dicodile::detection

#endif
