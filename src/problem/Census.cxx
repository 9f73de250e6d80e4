#include "problem/Census.h"

#include "coding/Noise.h"
#include "exchange/WorkerPool.h"
#include "geometry/Grid.h"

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
} // namespace

Census::Census(const Raster & raster, std::int64_t bandValues)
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
