#include "problem/Census.h"

#include "coding/Noise.h"
#include "exchange/WorkerPool.h"
#include "image/NoiseModel.h"
#include "image/Robust.h"
#include "image/Windows.h"

#include <numeric>

namespace dicodile
{
namespace
{
std::vector<double>
NoiseIn(const std::vector<double> & values, const Index & size, int channels, double largest)
{
  const double       unit = largest > 0 ? largest : 1;
  std::vector<float> floats(values.size());
  std::transform(values.begin(), values.end(), floats.begin(), [&](double value) {
    return std::isfinite(value) ? static_cast<float>(value / unit) : NAN;
  });
  const Scene scene(
    { { floats.data(), size, channels } }, PerAxis([&](int axis) { return std::min(2, size[axis]); }), channels);
  std::vector<double> noise;
  WorkerPool({}, 1).Run([&](Exchange & exchange) { noise = EstimateChannelNoise(exchange, scene, scene.Positions()); });
  std::transform(noise.begin(), noise.end(), noise.begin(), [&](double deviation) { return deviation * unit; });
  return noise;
}

std::string
DescribeNoiseIn(const std::vector<double> & values, const Box & box, int channels, const Spacing & spacing)
{
  // As many as restoration takes of a colour image.
  constexpr std::int64_t MostValues = 900'000;
  // Floats around a typical value and in a typical size keep the digits of the noise, whatever the extremes.
  std::vector<double> some;
  for (std::size_t at = 0; at < values.size(); at += 1 + values.size() / MostValues)
  {
    if (std::isfinite(values[at]) && (some.empty() || values[at] != some.back()))
    {
      some.push_back(values[at]);
    }
  }
  const double offset = Quantile(some, 0.5);
  const double unit = std::max(Quantile(some, 0.9) / 2 - Quantile(some, 0.1) / 2, std::numeric_limits<double>::min());

  std::vector<WeightedImage> sample;
  for (const Box & window : SpreadWindows(box, MostValues / std::max(channels, 3)))
  {
    std::vector<double> part(window.Count() * channels);
    CopyBox(values.data(), box, part.data(), window, window, channels);
    Image & pixels = sample.emplace_back(WeightedImage{ Image(window, channels), {} }).pixels;
    std::transform(part.begin(), part.end(), pixels.values.begin(), [&](double value) {
      // A hot pixel or a sentinel says nothing about the noise.
      constexpr double Farthest = 1e3;
      const double     scaled = (value - offset) / unit;
      return std::abs(scaled) < Farthest ? static_cast<float>(scaled) : NAN;
    });
  }
  return NoiseModel(sample, { box.Size(), spacing, false, -offset / unit }, [] {}).Describe(unit);
}
} // namespace

Census::Census(const Raster & raster, const Spacing & spacing, std::int64_t bandValues)
{
  const Grid          bands = Bands({ {}, raster.size }, bandValues / raster.channels);
  std::vector<double> values;
  for (std::size_t number = 0; number < bands.Count(); ++number)
  {
    values.resize(bands.Block(number).Count() * raster.channels);
    raster.Read(bands.Block(number), values.data());
    for (const double value : values)
    {
      missing += std::isnan(value) ? 1 : 0;
      infinite += std::isinf(value) ? 1 : 0;
      if (std::isfinite(value))
      {
        least = std::fmin(least, value);
        most = std::fmax(most, value);
      }
    }
    if (number == (bands.Count() - 1) / 2)
    {
      noise = NoiseIn(values, bands.Block(number).Size(), raster.channels, std::max(-least, most));
      noiseModel = DescribeNoiseIn(values, bands.Block(number), raster.channels, spacing);
    }
  }
}

bool
LooksLearned(const Dictionary & dictionary)
{
  double largest = 0;
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    const double energy =
      std::inner_product(dictionary.Atom(atom), dictionary.Atom(atom + 1), dictionary.Atom(atom), 0.0);
    if (std::isnan(energy))
    {
      return false;
    }
    largest = std::max(largest, energy);
  }
  return largest > 0.25 && largest < 1.001;
}
} // namespace dicodile
