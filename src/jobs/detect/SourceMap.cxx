#include "jobs/detect/SourceMap.h"

#include "jobs/detect/Morphology.h"
#include "jobs/detect/Typical.h"

namespace dicodile::detection
{
SourceMap::SourceMap(const Panel & fitted, const Hills & patterns)
  : panel(fitted)
  , hills(patterns)
  , box(panel.data.Extent())
  , axes(CountLongAxes(box.Size()))
  , sources(panel.sources.List())
  , isTaken(sources.size())
  , spline(hills.Grey(panel.sources.Background().Draw()))
{
  const Image rest = panel.sources.KnownRest();
  const Image known =
    rest.With(panel.noise.Precisions(), [](float value, float precision) { return precision > 0 ? value : NAN; });
  m_Rest = hills.Grey(KnownOr(known, panel.sources.StructureLight()));
  floor = Opened((m_Rest + spline + hills.Grey(panel.sources.Light())).Blurred(hills.widths),
                 hills.Reach(extended::FloorReach));
  for (int channel = 0; channel < rest.channels; ++channel)
  {
    noise += std::pow(hills.weights[channel], 2) * QuantileOfPositives(panel.noise.Variance(), channel, 0.5);
  }
  noise = std::sqrt(noise * panel.noise.Inflation());
  for (const Pattern & pattern : panel.sources.AllPatterns())
  {
    Blob guess;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      guess.covariance(axis, axis) = pattern.Size()[axis] > 1 ? std::pow(pattern.Fwhm()[axis] / FwhmInSigmas, 2) : 0;
    }
    m_Points.push_back(
      FitBlob(hills.Grey({ pattern.Support({}), rest.channels, pattern.Pixels() }), guess).value_or(guess));
  }
  std::vector<Place> places;
  places.reserve(sources.size());
  for (const Source & source : sources)
  {
    places.push_back({ PixelWithin(box, source.centre), places.size() });
  }
  m_Places = { Grid(box, panel.sources.AllPatterns().front().Size()), places };
  for (const Source & source : sources)
  {
    const Numbers near = Within(PointLike(source), extended::NeighbourSigmas);
    const auto    matters = [&](std::size_t other) {
      return &sources[other] != &source && sources[other].value > extended::LeastNeighbourShare * source.value;
    };
    isLonePoint.push_back(source.size < extended::LeastSize && (source.flags & Source::Saturated) == 0 &&
                          std::none_of(near.begin(), near.end(), matters));
  }
  MeasureDensity();
}

// Points at random leave a volume empty with the chance exp(-density * volume).
void
SourceMap::MeasureDensity()
{
  const Grid probes(box, Add(hills.Reach(extended::VoidSigmas), Ones));
  Blob       probe = m_Points.front();
  double     empty = 0.5;
  for (std::size_t number = 0; number < probes.Count(); ++number)
  {
    probe.centre = PointAt(probes.Block(number).lower);
    empty += Within(probe, extended::VoidSigmas).empty() ? 1 : 0;
  }
  density = std::log((static_cast<double>(probes.Count()) + 1) / empty) / probe.Volume(extended::VoidSigmas, axes);
}

Blob
SourceMap::PointLike(const Source & source) const
{
  Blob point{ source.centre, m_Points[source.atom].covariance * source.stretch * source.stretch };
  point.peak = FluxOf(source) / point.Area(axes);
  return point;
}

SourceMap::Numbers
SourceMap::Within(const Blob & blob, double sigmas) const
{
  Numbers found;
  m_Places.ForEachIn(Near(blob.Reach(sigmas), Ones), [&](const Place & place) {
    if (!isTaken[place.number] && blob.SquaredSigmasTo(sources[place.number].centre) < sigmas * sigmas)
    {
      found.push_back(place.number);
    }
  });
  std::stable_sort(
    found.begin(), found.end(), [&](std::size_t a, std::size_t b) { return FluxOf(sources[a]) > FluxOf(sources[b]); });
  return found;
}

Image
SourceMap::LightWith(const Numbers & members, const Box & part) const
{
  Image light(part.Intersection(box), panel.data.Channels());
  for (const std::size_t member : members)
  {
    panel.sources.PatternOf(sources[member]).AddTo(light, sources[member]);
  }
  return hills.Grey(light) + m_Rest.Over(light.box);
}

double
SourceMap::ChanceOf(std::size_t others, double sigmas) const
{
  const double mean = density * m_Points.front().Volume(sigmas, axes);
  double       term = std::exp(-mean);
  double       below = 0;
  for (std::size_t count = 0; count < others; term *= mean / static_cast<double>(++count))
  {
    below += term;
  }
  return std::max(0.0, 1 - below);
}
} // namespace dicodile::detection
