#include "discovery/Events.h"

#include "discovery/Constants.h"
#include "discovery/Energy.h"
#include "discovery/Neighbours.h"
#include "image/Robust.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile::discovery
{
namespace
{
/** Where each atom has its energy, and where it has any to speak of, in one channel. */
struct Footprints
{
  explicit Footprints(const Patterns & patterns)
  {
    for (int atom = 0; atom < patterns.atoms.atoms; ++atom)
    {
      const Image & power = energies.emplace_back(PowerOf(patterns.Atom(atom)));
      const Image   spread = power.Blurred(1);
      const float   least =
        static_cast<float>(FootprintLevel) * *std::max_element(spread.values.begin(), spread.values.end());
      areas.push_back(spread.With(spread, [&](float value, float) { return value > least ? 1.0F : 0.0F; }));
    }
  }

  /** The share of the first one's energy that lies on the second. */
  [[nodiscard]] float
  Share(const Activation & own, const Activation & other) const
  {
    const Index size = energies.front().box.Size();
    return DotPatches(energies[own.atom].values.data(),
                      { own.corner, Add(own.corner, size) },
                      areas[other.atom].values.data(),
                      { other.corner, Add(other.corner, size) },
                      1);
  }

  std::vector<Image> energies;
  std::vector<Image> areas;
};
} // namespace

Events::Events(const Field &                   field,
               const Patterns &                patterns,
               const std::vector<Activation> & occurrences,
               double                          deviation)
  : counts(patterns.atoms.atoms)
{
  const Dictionary &  atoms = patterns.atoms;
  const Image         even = field.Evened(field.residual);
  const Neighbours    neighbours(occurrences, atoms.atomSize);
  const Footprints    footprints(patterns);
  std::vector<double> loads;
  std::vector<double> loadsOfEvents;
  for (const Activation & own : occurrences)
  {
    int host = static_cast<int>(hosts.size());
    neighbours.ForEachWithin(own.corner, 1, [&](int near) {
      if (std::abs(occurrences[near].value) > std::abs(occurrences[host].value) &&
          footprints.Share(own, occurrences[near]) > HostShare * std::pow(own.value / occurrences[near].value, 2))
      {
        host = near;
      }
    });
    hosts.push_back(host);
    misfits.push_back(EnergyIn(even, Support(atoms, own.corner)) -
                      static_cast<double>(atoms.ValuesPerAtom()) * deviation * deviation);
    // In prices of an activation.
    double load = std::max(misfits.back(), 0.0) / std::pow(patterns.thresholds[own.atom], 2);
    neighbours.ForEachWithin(own.corner, 0.5, [&](int) { ++load; });
    loads.push_back(load);
    if (IsEvent(hosts.size() - 1))
    {
      loadsOfEvents.push_back(load);
    }
  }
  const double                    usual = 2 * Quantile(loadsOfEvents, 0.5);
  std::vector<std::vector<float>> values(atoms.atoms);
  for (std::size_t number = 0; number < occurrences.size(); ++number)
  {
    trust.push_back(std::pow(std::min(1.0, usual / loads[number]), 2));
    const bool isWhole = !field.Cuts(Support(atoms, occurrences[number].corner));
    counts[occurrences[number].atom] += IsEvent(number) && isWhole ? trust.back() : 0;
    values[occurrences[number].atom].push_back(static_cast<float>(std::abs(occurrences[number].value)));
  }
  for (std::vector<float> & own : values)
  {
    sizes.push_back(Quantile(own, 0.5));
  }
}
} // namespace dicodile::discovery
