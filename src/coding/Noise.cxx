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

/** Counts the details of the cells whose corners are in `row`. `pixels` holds all that they cover. */
void
CountDetails(const Box & row, const Index & cell, int channels, const float * pixels, std::vector<double> & counts)
{
  const Box                                   held = row.Grown({}, Subtract(cell, Ones));
  std::vector<std::pair<std::int64_t, float>> taps;
  ForEachIndex({ {}, cell }, [&](const Index & at) {
    taps.emplace_back(held.Offset(Add(row.lower, at)) * channels, (at[0] + at[1] + at[2]) % 2 == 0 ? 1 : -1);
  });
  for (const float * first = pixels; first < pixels + row.Count() * channels; ++first)
  {
    float detail = 0;
    bool  flat = taps.size() > 1;
    for (const auto & [offset, sign] : taps)
    {
      detail += sign * first[offset];
      flat = flat && first[offset] == *first;
    }
    // Padding, and a background that was blanked, say nothing about the noise.
    if (!flat && !std::isnan(detail))
    {
      ++counts[BinOf(std::abs(detail))];
    }
  }
}
} // namespace

double
EstimateNoise(Exchange & exchange, const Scene & scene, const Box & ownPositions)
{
  // A worker holds only the pixels that its atoms cover, so a cell is no larger than an atom.
  const Index         cell = PerAxis([&](int axis) { return std::min(2, scene.AtomSize()[axis]); });
  std::vector<double> counts(Bins);
  std::vector<float>  pixels;
  for (const Scene::Frame & frame : scene.Frames())
  {
    const Box corners = ownPositions.Intersection(frame.positions);
    ForEachRow(corners, [&](const Index & start) {
      const Box row{ start, Add(start, { corners.Size()[0], 1, 1 }) };
      const Box covered = row.Grown({}, Subtract(cell, Ones));
      pixels.resize(covered.Count() * scene.Channels());
      scene.Read(frame, covered, pixels.data());
      CountDetails(row, cell, scene.Channels(), pixels.data(), counts);
    });
  }
  constexpr double MedianSizeOfAGaussian = 0.6744897501960817;
  return Median(exchange.Sum(std::move(counts))) / MedianSizeOfAGaussian / std::sqrt(static_cast<double>(Volume(cell)));
}
} // namespace dicodile
