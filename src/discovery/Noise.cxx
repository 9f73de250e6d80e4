#include "discovery/Noise.h"

#include "discovery/Constants.h"
#include "image/Robust.h"
#include "kernels/Patch.h"

#include <cmath>
#include <random>

namespace dicodile::discovery
{
namespace
{
bool
IsGaussian(const std::vector<float> & values)
{
  const auto   count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  const auto   moment = [&](int power) {
    return std::accumulate(values.begin(), values.end(), 0.0, [&](double sum, double value) {
      const double square = (value - mean) * (value - mean);
      return sum + square * (power == 2 ? 1 : (power == 3 ? value - mean : square)) / count;
    });
  };
  const double variance = moment(2);
  return std::abs(moment(3)) < MostSkew * std::pow(variance, 1.5) &&
         std::abs(moment(4) / (variance * variance) - 3) < MostKurtosis;
}

} // namespace

Noise::Noise(const Field & field, const Patterns & patterns)
{
  const Dictionary &              atoms = patterns.atoms;
  const Image                     even = field.Evened(field.residual);
  const Image                     evenData = field.Evened(field.data);
  const Box                       corners = even.box.Grown({}, Subtract(Ones, atoms.atomSize));
  std::mt19937_64                 random; // NOLINT(cert-msc32-c, cert-msc51-cpp): the same places each time
  std::vector<float>              values;
  std::vector<float>              pixels;
  std::vector<std::vector<float>> products(atoms.atoms);
  std::vector<std::vector<float>> ofData(atoms.atoms);
  for (int tried = 0, found = 0; found < NoisePlaces && tried < 10 * NoisePlaces; ++tried)
  {
    const Index corner =
      IndexAt(corners, static_cast<std::int64_t>(random() % std::max<std::int64_t>(corners.Count(), 1)));
    const std::int64_t middle = even.box.Offset(Add(corner, atoms.Half())) * even.channels;
    // Missing pixels and padding have no noise.
    const float * first = &field.data.values[even.box.Offset(corner) * even.channels];
    if ((!field.weights.values.empty() && field.weights.values[middle + found % even.channels] == 0) ||
        (first[0] == field.data.values[middle] && atoms.Half() != Index{}))
    {
      continue;
    }
    pixels.push_back(evenData.values[middle + found % even.channels]);
    values.push_back(even.values[middle + found++ % even.channels]);
    for (int atom = 0; atom < atoms.atoms; ++atom)
    {
      ofData[atom].push_back(
        DotPatches(evenData.values.data(), even.box, atoms.Atom(atom), Support(atoms, corner), even.channels));
      products[atom].push_back(
        DotPatches(even.values.data(), even.box, atoms.Atom(atom), Support(atoms, corner), even.channels));
    }
  }
  deviation = RobustDeviation(std::move(values));
  const bool arePixelsGaussian = IsGaussian(pixels);
  for (int atom = 0; atom < atoms.atoms; ++atom)
  {
    seen.push_back(
      RobustDeviation(std::move(arePixelsGaussian && IsGaussian(ofData[atom]) ? ofData[atom] : products[atom])));
  }
}
} // namespace dicodile::discovery
