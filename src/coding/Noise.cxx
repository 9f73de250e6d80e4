#include "coding/Noise.h"

#include "image/Details.h"
#include "image/Robust.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** Collective. For each of the groups, which are the channels or all as one, the median of the sizes that
 * `measure(frame, line, sizes)` finds on the lines of positions. It may read `reach` pixels further. */
template <typename TMeasure>
std::vector<double>
MediansOverLines(Exchange &       exchange,
                 const Scene &    scene,
                 const Box &      ownPositions,
                 const Index &    reach,
                 int              groups,
                 const TMeasure & measure)
{
  std::vector<float> sizes;
  return MediansOverWorkers(exchange, groups, [&](const SizeSink & sink) {
    for (const Scene::Frame & frame : scene.Frames())
    {
      const auto offer = [&](const Box & line) {
        sizes.resize(line.Count() * scene.Channels());
        measure(frame, line, sizes);
        sink(sizes);
      };
      scene.ForEachLine(frame, ownPositions.Intersection(frame.positions), offer, reach);
    }
  });
}

std::vector<double>
NoiseOf(Exchange & exchange, const Scene & scene, const Box & ownPositions, int groups)
{
  // A worker holds only the pixels that its atoms cover, so a difference reaches no further than an atom.
  const Index        orders = OnLongAxes(scene.AtomSize(), 1, 0);
  std::vector<float> pixels;
  const auto         measure = [&](const Scene::Frame & frame, const Box & line, std::vector<float> & sizes) {
    const Box          covered = line.Grown({}, orders);
    const DetailFilter haar(covered, scene.Channels(), orders);
    pixels.resize(covered.Count() * scene.Channels());
    scene.Read(frame, covered, pixels.data());
    for (std::size_t at = 0; at < sizes.size(); ++at)
    {
      sizes[at] = haar.IsFlatAt(&pixels[at]) ? NAN : std::abs(haar.At(&pixels[at]));
    }
  };
  std::vector<double> noise = MediansOverLines(exchange, scene, ownPositions, orders, groups, measure);
  const double        gain = DetailFilter({}, 1, orders).Gain();
  std::transform(
    noise.begin(), noise.end(), noise.begin(), [&](double median) { return median / NormalMedianSize / gain; });
  return noise;
}
} // namespace

double
EstimateNoise(Exchange & exchange, const Scene & scene, const Box & ownPositions)
{
  return NoiseOf(exchange, scene, ownPositions, 1).front();
}

std::vector<double>
EstimateChannelNoise(Exchange & exchange, const Scene & scene, const Box & ownPositions)
{
  return NoiseOf(exchange, scene, ownPositions, scene.Channels());
}

std::vector<double>
TypicalPrecisions(Exchange & exchange, const Scene & scene, const Box & ownPositions)
{
  const auto measure = [&](const Scene::Frame & frame, const Box & line, std::vector<float> & sizes) {
    scene.ReadPrecisions(frame, line, sizes.data());
    std::replace(sizes.begin(), sizes.end(), 0.0F, NAN);
  };
  return MediansOverLines(exchange, scene, ownPositions, {}, scene.Channels(), measure);
}
} // namespace dicodile
