#include "jobs/detect/Stitching.h"

#include "jobs/detect/Constants.h"

#include <cmath>

namespace dicodile::detection
{
bool
IsInOrNear(const Box & core, const Source & source)
{
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (source.centre[axis] < core.lower[axis] - 0.5 - sizes::SameSourceDistance ||
        source.centre[axis] >= core.upper[axis] - 0.5 + sizes::SameSourceDistance)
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
  const auto pixelOf = [&](const Source & source) {
    return PerAxis([&](int axis) {
      return std::clamp(static_cast<int>(std::lround(source.centre[axis])), 0, image.upper[axis] - 1);
    });
  };
  std::vector<Sighting> sightings;
  for (std::size_t panel = 0; panel < found.size(); ++panel)
  {
    for (const Source & source : found[panel])
    {
      sightings.push_back({ pixelOf(source), panel, &source });
    }
  }
  const Buckets<Sighting> buckets(Grid(image, PerAxis([](int) { return sizes::StitchingCell; })), sightings);
  std::vector<Source>     sources;
  for (const Sighting & own : sightings)
  {
    // If two panels found it, the first one's entry is kept. If only one did, it must lie in that panel's core.
    bool first = true;
    bool lone = true;
    buckets.ForEachIn(Around(own.corner, Ones), [&](const Sighting & other) {
      const auto & a = own.source->centre;
      const auto & b = other.source->centre;
      const bool   same =
        other.panel != own.panel && std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) < sizes::SameSourceDistance;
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
