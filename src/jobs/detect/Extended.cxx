#include "jobs/detect/Extended.h"

#include "jobs/detect/Candidates.h"
#include "jobs/detect/Photometry.h"
#include "jobs/detect/Significance.h"

namespace dicodile::detection
{
namespace
{
using Numbers = SourceMap::Numbers;

/** The rule of Benjamini and Hochberg: where many objects are too rich for chance, each needs less proof. */
double
LargestChance(const SourceMap & map, const std::vector<Candidate> & candidates)
{
  std::vector<double> chances(candidates.size());
  std::transform(candidates.begin(), candidates.end(), chances.begin(), std::mem_fn(&Candidate::chance));
  std::sort(chances.begin(), chances.end());
  const double trials = map.density * static_cast<double>(map.box.Count());
  double       largest = 0;
  for (std::size_t rank = 0; rank < chances.size(); ++rank)
  {
    if (chances[rank] * trials <= extended::FalseShare * static_cast<double>(rank + 1))
    {
      largest = chances[rank];
    }
  }
  return std::min(largest, extended::FalseShare);
}

/** Adds to an object's members its knots and outskirts, which add little to the light that lies beneath them. */
void
AddOutskirts(const SourceMap & map, const Blob & blob, const Photometry & measured, double sky, Numbers & members)
{
  const auto floorAt = [&](const Point & point) { return ValueAt(map.floor, point) - sky; };
  for (const std::size_t number : map.Within(blob, photometry::LargestAperture))
  {
    const Source & source = map.sources[number];
    const double   floor = floorAt(source.centre);
    const bool     isUphill = std::all_of(extended::PathShares.begin(), extended::PathShares.end(), [&](double share) {
      return floorAt(blob.Towards(source.centre, share)) > extended::LeastPathFloor * floor;
    });
    // A cell is flat, and the spots in it stay. A galaxy's light falls steadily.
    const bool isOnWing =
      measured.aperture > photometry::RingRatio * photometry::LeastAperture && floor < blob.peak / 2;
    const double most =
      source.significance > extended::ProvenInPair ? extended::ProvenKnotHeight : extended::KnotHeight;
    if (isUphill && (isOnWing || !map.panel.sources.GetStructure().Holds(source.centre)) &&
        map.FluxOf(source) < extended::KnotShare * measured.flux && map.PointLike(source).peak < most * floor &&
        std::find(members.begin(), members.end(), number) == members.end())
    {
      members.push_back(number);
    }
  }
}

Source
RowOf(const SourceMap & map, const Candidate & candidate, const Photometry & measured, Source row)
{
  const Blob & blob = candidate.blob;
  const double gaussian = blob.peak * blob.Area(map.axes);
  const double flux =
    std::clamp(measured.flux, extended::LeastFluxShare * gaussian, extended::LargestFluxShare * gaussian);
  row.centre = blob.centre;
  row.value = flux / map.hills.sums[row.atom];
  row.fluxError = measured.error / map.hills.sums[row.atom];
  row.significance = candidate.significance;
  row.size = candidate.size;
  row.chi = std::max(row.chi, 1.0);
  row.flags = (row.flags & Source::MissingPixels) |
              (candidate.size < extended::LeastSize ? Source::BadFit : Source::Extended) |
              (map.panel.data.PlateauAt(blob.centre) >= 0 ? Source::Saturated : 0);
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    row.centreError[axis] = std::sqrt(2 * std::max(0.0, blob.covariance(axis, axis))) / candidate.significance;
  }
  return row;
}

/** Takes an object's sources. Returns its row, unless one of them goes on to stand for it. */
std::optional<Source>
Join(SourceMap & map, const Candidate & candidate, Numbers members)
{
  const Blob & blob = candidate.blob;
  Image        light = map.LightWith(members, Photometry::Needs(blob, photometry::LargestAperture));
  light = light + map.spline.Over(light.box);
  const Photometry measured = Photometry::Whole(light, blob, map.noise);
  const Source     brightest = members.empty() ? Source() : map.sources[members.front()];
  const bool       isSaturated = map.panel.data.PlateauAt(blob.centre) >= 0;
  const bool       isPoint = !members.empty() && candidate.size < extended::LeastSize && !isSaturated;
  AddOutskirts(map,
               blob,
               measured,
               std::min(measured.level, Photometry(light, blob, photometry::LargestAperture, 0).level),
               members);
  for (const std::size_t member : members)
  {
    map.isTaken[member] = true;
  }
  const auto seated = std::find_if(members.begin(), members.end(), [&](std::size_t member) {
    return (map.sources[member].flags & Source::Saturated) != 0;
  });
  if (seated != members.end() && (isSaturated || !candidate.isWide))
  {
    map.isTaken[*seated] = false;
    return {};
  }
  if (isPoint)
  {
    // The pattern does not quite fit it.
    Source & first = map.sources[members.front()];
    std::for_each(members.begin() + 1, members.end(), [&](std::size_t member) { Absorb(first, map.sources[member]); });
    first.flags &= ~Source::Blend;
    first.size = candidate.size;
    map.isTaken[members.front()] = false;
    return {};
  }
  Source row = RowOf(map, candidate, measured, brightest);
  // The background is that of its ring, since the spline holds some of its own light.
  Image offsets(Around(PixelWithin(map.box, blob.centre), {}), map.panel.data.Channels());
  map.panel.data.GetOffsets().AddTo(offsets);
  row.background =
    std::accumulate(offsets.values.begin(), offsets.values.end(), measured.level * map.hills.SumOfUnitGrey());
  return row;
}

/** In a zone, a source that is too wide is a knot of the structure. */
bool
IsKnot(const Panel & panel, const Source & source)
{
  return panel.sources.GetStructure().Holds(source.centre) && (source.flags & Source::Saturated) == 0 &&
         source.size > extended::KnotSize &&
         std::log(source.size) >
           extended::KnotSigmas * panel.noise.Plateau() * SizeOf(panel.sources, panel.noise.Precisions(), source).error;
}

/** The sum of an image's channels at a point. */
double
SumAt(const Image & image, const Point & point)
{
  const float * first = &image.values[image.box.Offset(PixelWithin(image.box, point)) * image.channels];
  return std::accumulate(first, first + image.channels, 0.0);
}

Listing
Joined(SourceMap map, double threshold, const Poll & poll)
{
  Listing                      listing;
  const std::vector<Candidate> candidates = FindCandidates(map, poll);
  const double                 largest = LargestChance(map, candidates);
  std::vector<Blob>            objects;
  const auto                   join = [&](const Candidate & candidate, const Numbers & members) {
    poll();
    if (members.empty() && candidate.significance < threshold)
    {
      return;
    }
    objects.push_back(candidate.blob);
    if (const std::optional<Source> row = Join(map, candidate, members))
    {
      listing.rows.push_back(*row);
    }
  };
  for (const Candidate & candidate : candidates)
  {
    const auto holds = [&](const Blob & object) {
      return object.SquaredSigmasTo(candidate.blob.centre) < extended::OwnSquaredSigmas;
    };
    if (candidate.chance <= largest && std::none_of(objects.begin(), objects.end(), holds))
    {
      join(candidate, MembersOf(map, candidate.blob, extended::OutskirtSigmas));
    }
  }
  for (const auto & [clump, members] : FindClumps(map))
  {
    if (clump.chance < largest &&
        std::none_of(members.begin(), members.end(), [&](std::size_t member) { return map.isTaken[member]; }))
    {
      join(clump, members);
    }
  }
  for (std::size_t number = 0; number < map.sources.size(); ++number)
  {
    if (const Source & source = map.sources[number]; source.value > 0)
    {
      (map.isTaken[number] || IsKnot(map.panel, source) ? listing.parts : listing.rows).push_back(source);
    }
  }
  return listing;
}
} // namespace

Listing
ListSources(Panel & panel, double threshold, const Poll & poll)
{
  const Image         diffuse = panel.sources.Diffuse();
  std::vector<Source> sources = panel.sources.List();
  for (Source & source : sources)
  {
    source.size = SizeOf(panel.sources, panel.noise.Precisions(), source).size;
    source.background = SumAt(diffuse, source.centre);
  }
  panel.sources.Replace(sources);
  const std::optional<Hills> hills = Hills::Of(panel.sources.AllPatterns());
  return hills ? Joined({ panel, *hills }, threshold, poll) : Listing{ std::move(sources), {} };
}
} // namespace dicodile::detection
