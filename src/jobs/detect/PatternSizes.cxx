#include "jobs/detect/PatternSizes.h"

#include "geometry/Grid.h"
#include "jobs/detect/Constants.h"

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
    const int side = sizes::LargestLearnedSide.at(CountLongAxes(m_Image));
    m_Largest = PerAxis([&](int axis) { return std::min(m_Image[axis], side); });
    m_AreGiven = false;
  }
}

Index
PatternSizes::HaloFor(const Index & patternSize) const
{
  return PerAxis([&](int axis) {
    return std::max(static_cast<int>(sizes::HaloInPatterns * patternSize[axis]), KnotSpacing(patternSize)[axis]);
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
