#include "jobs/detect/Stitching.h"

#include "jobs/detect/Constants.h"
#include "jobs/detect/Pattern.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** How far apart two panels may place a source. Each sees another part of a wide one. */
double
ToleranceFor(const Source & source)
{
  return sizes::SameSourceDistance * ((source.flags & Source::Extended) != 0 ? 2 * source.size : 1);
}
} // namespace

bool
IsInOrNear(const Box & core, const Source & source)
{
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (source.centre[axis] < core.lower[axis] - 0.5 - ToleranceFor(source) ||
        source.centre[axis] >= core.upper[axis] - 0.5 + ToleranceFor(source))
    {
      return false;
    }
  }
  return true;
}

std::vector<Source>
Stitch(const std::vector<std::vector<Source>> & found, const Grid & cores, const Box & image)
{
  struct Sighting
  {
    Index          corner;
    std::size_t    panel;
    const Source * source;
  };
  std::vector<Sighting> sightings;
  for (std::size_t panel = 0; panel < found.size(); ++panel)
  {
    for (const Source & source : found[panel])
    {
      sightings.push_back({ PixelWithin(image, source.centre), panel, &source });
    }
  }
  const Buckets<Sighting> buckets(Grid(image, PerAxis([](int) { return sizes::StitchingCell; })), sightings);
  std::vector<Source>     sources;
  for (const Sighting & own : sightings)
  {
    // If two panels found it, the first one's entry is kept. If only one did, it must lie in that panel's core.
    bool first = true;
    bool lone = true;
    buckets.ForEachIn(Around(own.corner, PerAxis([&](int) { return static_cast<int>(ToleranceFor(*own.source)) + 1; })),
                      [&](const Sighting & other) {
                        const auto & a = own.source->centre;
                        const auto & b = other.source->centre;
                        const bool   same = other.panel != own.panel &&
                                          std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) <
                                            std::min(ToleranceFor(*own.source), ToleranceFor(*other.source));
                        first = first && !(same && other.panel < own.panel);
                        lone = lone && !same;
                      });
    if (first && (!lone || cores.BlockOf(own.corner) == own.panel))
    {
      sources.push_back(*own.source);
    }
  }
  std::sort(sources.begin(), sources.end(), [](const Source & a, const Source & b) {
    return std::lexicographical_compare(a.centre.rbegin(), a.centre.rend(), b.centre.rbegin(), b.centre.rend());
  });
  return sources;
}
} // namespace dicodile::detection
