#include "jobs/detect/PatternSizes.h"

#include "geometry/Grid.h"
#include "jobs/detect/Constants.h"

#include <cmath>

namespace dicodile::detection
{
PatternSizes::PatternSizes(const Problem & problem)
  : m_Image(problem.inputs.at(0).pixels.size)
{
  const auto & options = problem.options.As<DetectOptions>();
  if (problem.dictionary && options.oversampling == 1)
  {
    m_Largest = problem.dictionary->atomSize;
  }
  else if (problem.dictionary)
  {
    // The largest odd number of pixels whose centres lie among the samples.
    const Index & samples = problem.dictionary->atomSize;
    m_Largest = PerAxis([&](int axis) { return (samples[axis] - 1) / options.oversampling / 2 * 2 + 1; });
  }
  else if (options.atomSize != Index{})
  {
    m_Largest = options.atomSize;
  }
  else
  {
    // A given FWHM may ask for more. It is at most an image's side.
    const int    axes = CountLongAxes(m_Image);
    const double asked = std::min(sizes::LeastSideInFwhms * options.fwhm.value_or(0),
                                  1.0 * *std::max_element(m_Image.begin(), m_Image.end()));
    const int    side = std::max(sizes::LargestLearnedSide.at(axes), static_cast<int>(asked) / 2 * 2 + 1);
    m_Largest = PerAxis([&](int axis) { return std::min(m_Image[axis], side); });
    m_AreGiven = false;
  }
}

Index
PatternSizes::Rough(int divisor) const
{
  return m_AreGiven ? m_Largest : PerAxis([&](int axis) { return DivideUp(m_Largest[axis], divisor); });
}

Index
PatternSizes::For(const Lengths & fwhm) const
{
  const double fwhms = sizes::SideInFwhms.at(CountLongAxes(m_Largest));
  return m_AreGiven ? m_Largest : PerAxis([&](int axis) {
    const int oddSide = 2 * static_cast<int>(std::lround(std::min(fwhms * fwhm[axis] / 2, 1.0 * m_Largest[axis]))) + 1;
    return std::min(m_Largest[axis], std::max(sizes::LeastLearnedSide, oddSide));
  });
}

Index
PatternSizes::HaloFor(const Index & patternSize) const
{
  return PerAxis([&](int axis) {
    return std::max(static_cast<int>(sizes::HaloInPatterns.For(m_Image) * patternSize[axis]), sizes::LeastKnotSpacing);
  });
}

Index
PatternSizes::KnotSpacing(const Index & patternSize) const
{
  const double patterns = sizes::KnotSpacingInPatterns.at(CountLongAxes(m_Image));
  return PerAxis([&](int axis) {
    return m_Image[axis] == 1 ? 1 : std::max(sizes::LeastKnotSpacing, static_cast<int>(patterns * patternSize[axis]));
  });
}
} // namespace dicodile::detection
