#include "jobs/detect/Panelling.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** In pixels. Two panels agree on a source far better than this, and tell apart no two that are much closer. */
constexpr double SameSource = 0.5;

bool
Within(const Box & box, const Point & point, double margin)
{
  bool inside = true;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    inside = inside && point[axis] >= box.lower[axis] - 0.5 - margin && point[axis] < box.upper[axis] - 0.5 + margin;
  }
  return inside;
}
} // namespace

Panelling::Panelling(const Problem & problem)
  : m_Image{ {}, problem.inputs.at(0).pixels.size }
  , m_Axes(CountLongAxes(m_Image.upper))
{
  const Index & image = m_Image.upper;
  const auto &  options = problem.options.As<DetectOptions>();
  const int     oversampling = options.oversampling;
  if (problem.dictionary)
  {
    const Index & samples = problem.dictionary->atomSize;
    givenSize =
      oversampling == 1 ? samples : PerAxis([&](int axis) { return (samples[axis] - 1) / oversampling / 2 * 2 + 1; });
  }
  else if (options.atomSize != Index{})
  {
    givenSize = options.atomSize;
  }
  // For 1, 2 and 3 axes. A panel's arrays stay near the cache, and its halo adds about a third.
  constexpr std::array<int, 4> LargestChosen{ 1, 255, 63, 21 };
  largestSize = givenSize.value_or(PerAxis([&](int axis) { return std::min(image[axis], LargestChosen.at(m_Axes)); }));
}

Tiling
Panelling::Tile() const
{
  constexpr std::array<int, 4> Side{ 1, 1 << 17, 400, 96 };
  return { m_Image.upper,
           PerAxis([&](int axis) { return std::max(Side.at(m_Axes), givenSize ? 4 * largestSize[axis] : 1); }),
           HaloFor(largestSize) };
}

Index
Panelling::HaloFor(const Index & patternSize) const
{
  // Every source that overlaps one of the core is then seen whole, or nearly.
  return PerAxis([&](int axis) { return std::max(3 * patternSize[axis] / 2, KnotSpacing(patternSize)[axis]); });
}

Index
Panelling::KnotSpacing(const Index & patternSize) const
{
  // Closer knots would take the sources' own light. In a signal, a knot has few samples to go by.
  return PerAxis([&](int axis) {
    return m_Image.upper[axis] == 1 ? 1 : std::max(8, (m_Axes == 1 ? 12 : 3) * patternSize[axis] / 2);
  });
}

bool
Panelling::Concerns(const Box & core, const Source & source)
{
  return Within(core, source.centre, SameSource);
}

std::vector<Source>
Panelling::Stitch(const std::vector<std::vector<Source>> & found) const
{
  struct Sighting
  {
    Index          corner;
    std::size_t    panel;
    const Source * source;
  };
  const auto pixelOf = [&](const Source & source) {
    return PerAxis([&](int axis) {
      return std::clamp(static_cast<int>(std::lround(source.centre[axis])), 0, m_Image.upper[axis] - 1);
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
  const Buckets<Sighting> buckets(Grid(m_Image, { 32, 32, 32 }), sightings);
  const Grid              cores = Tile().Cores();
  std::vector<Source>     sources;
  for (const Sighting & own : sightings)
  {
    // Of two sightings the first panel's counts, wherever they lie. A lone one counts if it lies in its own core.
    bool first = true;
    bool lone = true;
    buckets.ForEachIn(Around(own.corner, Ones), [&](const Sighting & other) {
      const Point & a = own.source->centre;
      const Point & b = other.source->centre;
      const bool    same = other.panel != own.panel && std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) < SameSource;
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
