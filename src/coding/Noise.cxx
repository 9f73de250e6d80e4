#include "coding/Noise.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** Counts sizes by their floats' leading bits, so that the workers can add up their counts. */
constexpr unsigned    DroppedBits = 18;
constexpr std::size_t Bins = std::size_t{ 1 } << (31U - DroppedBits);

std::size_t
BinOf(float size)
{
  std::uint32_t bits = 0;
  std::memcpy(&bits, &size, sizeof(bits));
  return bits >> DroppedBits;
}

double
StartOf(std::size_t bin)
{
  const auto bits = static_cast<std::uint32_t>(bin << DroppedBits);
  float      size = 0;
  std::memcpy(&size, &bits, sizeof(size));
  return size;
}

double
Median(const std::vector<double> & counts)
{
  double left = std::accumulate(counts.begin(), counts.end(), 0.0) / 2;
  for (std::size_t bin = 0; bin < counts.size(); ++bin)
  {
    if (left <= counts[bin])
    {
      return bin == 0 ? 0 : StartOf(bin) + (StartOf(bin + 1) - StartOf(bin)) * left / counts[bin];
    }
    left -= counts[bin];
  }
  return 0;
}

/** The offsets of a cell's values, with their signs in its Haar detail. */
using Taps = std::vector<std::pair<std::int64_t, float>>;

/** Collective. For each channel, or for all as one, the median of the sizes that `sizeAt(first value, taps)` finds
 * in the cells, NaN aside. */
template <typename TSize>
std::vector<double>
Medians(Exchange &    exchange,
        const Scene & scene,
        const Box &   ownPositions,
        bool          ofPrecisions,
        bool          pooled,
        const TSize & sizeAt)
{
  // A worker holds only the pixels that its atoms cover, so a cell is no larger than an atom.
  const Index         cell = PerAxis([&](int axis) { return ofPrecisions ? 1 : std::min(2, scene.AtomSize()[axis]); });
  const int           channels = scene.Channels();
  std::vector<double> counts(Bins * (pooled ? 1 : channels));
  std::vector<float>  values;
  for (const Scene::Frame & frame : scene.Frames())
  {
    Taps       taps;
    const auto count = [&](const Box & corners) {
      const Box covered = corners.Grown({}, Subtract(cell, Ones));
      taps.clear();
      ForEachIndex({ {}, cell }, [&](const Index & at) {
        taps.emplace_back(covered.Offset(Add(at, covered.lower)) * channels, (at[0] + at[1] + at[2]) % 2 == 0 ? 1 : -1);
      });
      values.resize(covered.Count() * channels);
      ofPrecisions ? scene.ReadPrecisions(frame, covered, values.data()) : scene.Read(frame, covered, values.data());
      for (std::int64_t at = 0; at < std::int64_t{ corners.Size()[0] } * channels; ++at)
      {
        if (const float size = sizeAt(&values[at], taps); !std::isnan(size))
        {
          ++counts[BinOf(size) + (pooled ? 0 : at % channels * Bins)];
        }
      }
    };
    scene.ForEachLine(frame, ownPositions.Intersection(frame.positions), count, Subtract(cell, Ones));
  }
  counts = exchange.Sum(std::move(counts));
  std::vector<double> medians;
  for (const double * first = counts.data(); first < counts.data() + counts.size(); first += Bins)
  {
    medians.push_back(Median({ first, first + Bins }));
  }
  return medians;
}

std::vector<double>
NoiseOf(Exchange & exchange, const Scene & scene, const Box & ownPositions, bool pooled)
{
  std::vector<double> noise =
    Medians(exchange, scene, ownPositions, false, pooled, [](const float * first, const Taps & taps) {
      float detail = 0;
      bool  flat = taps.size() > 1;
      for (const auto & [offset, sign] : taps)
      {
        detail += sign * first[offset];
        flat = flat && first[offset] == *first;
      }
      // Padding, and a background that was blanked, say nothing about the noise.
      return flat ? NAN : std::abs(detail);
    });
  constexpr double MedianSizeOfAGaussian = 0.6744897501960817;
  const auto taps = static_cast<double>(Volume(PerAxis([&](int axis) { return std::min(2, scene.AtomSize()[axis]); })));
  std::transform(noise.begin(), noise.end(), noise.begin(), [&](double median) {
    return median / MedianSizeOfAGaussian / std::sqrt(taps);
  });
  return noise;
}
} // namespace

double
EstimateNoise(Exchange & exchange, const Scene & scene, const Box & ownPositions)
{
  return NoiseOf(exchange, scene, ownPositions, true).front();
}

std::vector<double>
EstimateChannelNoise(Exchange & exchange, const Scene & scene, const Box & ownPositions)
{
  return NoiseOf(exchange, scene, ownPositions, false);
}

std::vector<double>
TypicalPrecisions(Exchange & exchange, const Scene & scene, const Box & ownPositions)
{
  return Medians(exchange, scene, ownPositions, true, false, [](const float * precision, const Taps &) {
    return *precision > 0 ? *precision : NAN;
  });
}
} // namespace dicodile
