#include "jobs/detect/Zones.h"

#include "image/Robust.h"
#include "jobs/detect/Constants.h"
#include "jobs/detect/Levels.h"
#include "jobs/detect/Morphology.h"
#include "jobs/detect/Surface.h"

namespace dicodile::detection
{
namespace
{
/** The floor above its surroundings, in levels of the noise and the confusion. */
Image
RisesOf(const Image & grey, const Hills & hills, const Index & knotSpacing)
{
  const auto  ifKnown = [](float value, float pixel) { return std::isnan(pixel) ? NAN : value; };
  const Image matched = LocalMeans(grey, hills.widths).With(grey, ifKnown);
  const Image levels = LevelsOf(matched - LocalMeans(matched, Times(hills.widths, zones::BandBlur)),
                                Times(hills.widths, zones::LevelWindow));
  Image       floor = Opened(matched, hills.Reach(zones::OpeningReach.For(grey.box.Size()))).With(grey, ifKnown);
  // On a slope a quantile lies too low, and the second pass mends that.
  for (int pass = 0; pass < 2; ++pass)
  {
    Surface base(floor.box, knotSpacing, 1);
    base.SetFrom(floor, [](std::vector<float> & values) { return Quantile(values, zones::BaseQuantile); });
    floor = floor - base.Draw();
  }
  return floor.With(levels, [](float rise, float level) {
    return std::clamp(rise / std::max(level, Tiny), -zones::LargestRise, zones::LargestRise);
  });
}
} // namespace

Image
MarkStructure(const Image & rest, const Hills & hills, const Index & knotSpacing)
{
  const Image rises = RisesOf(hills.Grey(rest), hills, knotSpacing);
  const Image near = LocalMeans(rises, Times(hills.widths, zones::Near.width));
  const Image far = LocalMeans(rises, Times(hills.widths, zones::Far.width));
  const Image isRaised =
    near.With(far, [](float a, float b) { return a > zones::Near.goesOn || b > zones::Far.goesOn ? 1 : 0; });
  const double leastArea = 1 / NoiseShareOfBlur(rest.box.Size(), Times(hills.widths, zones::LeastWidth));
  Image        marks(rest.box, 1);
  bool         any = false;
  for (const std::vector<std::size_t> & part : PartsAbove(isRaised, 1))
  {
    const auto area =
      std::count_if(part.begin(), part.end(), [&](std::size_t at) { return near.values[at] > zones::Near.goesOn; });
    const auto starts = [&](std::size_t at) {
      return near.values[at] > zones::Near.starts || far.values[at] > zones::Far.starts;
    };
    if (static_cast<double>(area) > leastArea && std::any_of(part.begin(), part.end(), starts))
    {
      any = true;
      for (const std::size_t at : part)
      {
        marks.values[at] = 1;
      }
    }
  }
  return any ? Closed(marks, hills.Reach(zones::ClosingReach.For(rest.box.Size()))) : Image();
}
} // namespace dicodile::detection
