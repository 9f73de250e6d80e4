#include "discovery/Aloneness.h"

#include "discovery/Constants.h"
#include "image/Robust.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile::discovery
{
std::vector<double>
UnexplainedShares(const Dictionary &              atoms,
                  const std::vector<Activation> & occurrences,
                  const Events &                  events,
                  const Noise &                   noise,
                  double                          floor)
{
  // The misfits are measured above the residual's own level, which holds any texture.
  const double texture =
    static_cast<double>(atoms.ValuesPerAtom()) * (std::pow(noise.deviation, 2) - std::pow(FloorAllowance * floor, 2));
  std::vector<std::vector<double>> shares(atoms.atoms + 1);
  for (std::size_t number = 0; number < occurrences.size(); ++number)
  {
    if (events.IsEvent(number))
    {
      shares.back().push_back((events.misfits[number] + texture) / std::pow(occurrences[number].value, 2));
      shares[occurrences[number].atom].push_back(shares.back().back());
    }
  }
  std::vector<double> medians(shares.size());
  std::transform(
    shares.begin(), shares.end(), medians.begin(), [](std::vector<double> & own) { return Quantile(own, 0.5); });
  return medians;
}

double
Continuation(const Field & field, const Dictionary & atoms, const std::vector<Activation> & occurrences)
{
  std::vector<double> shares;
  for (const Activation & own : occurrences)
  {
    const auto fitAt = [&](const Index & corner) {
      return DotPatches(
               field.data.values.data(), field.data.box, atoms.Atom(own.atom), Support(atoms, corner), atoms.channels) /
             own.value;
    };
    double best = 0;
    ForEachIndex(Around({}, OnLongAxes(atoms.atomSize, 1, 0)), [&](const Index & direction) {
      if (const Index step = PerAxis([&](int axis) { return direction[axis] * atoms.Half()[axis]; }); step > Index{})
      {
        best = std::max(best, std::min(fitAt(Add(own.corner, step)), fitAt(Subtract(own.corner, step))));
      }
    });
    shares.push_back(best);
  }
  return Quantile(shares, 0.5);
}
} // namespace dicodile::discovery
