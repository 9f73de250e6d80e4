#include "discovery/Unions.h"

#include "discovery/Constants.h"
#include "discovery/Neighbours.h"
#include "kernels/Patch.h"

#include <map>

namespace dicodile::discovery
{
std::vector<Image>
Unions(const Patterns & patterns, const std::vector<Activation> & occurrences)
{
  struct Together
  {
    double count = 0;
    /** Sums of the two values, with the first made positive. */
    double first = 0;
    double second = 0;
  };
  const Dictionary &                                    atoms = patterns.atoms;
  const Neighbours                                      neighbours(occurrences, atoms.atomSize);
  std::vector<double>                                   counts(atoms.atoms);
  std::map<std::tuple<int, int, Index, bool>, Together> pairs;
  for (const Activation & own : occurrences)
  {
    ++counts[own.atom];
    neighbours.ForEachWithin(own.corner, UnionReach, [&](int near) {
      const Activation & other = occurrences[near];
      if (std::tie(own.atom, own.corner) < std::tie(other.atom, other.corner))
      {
        const double second = own.value < 0 ? -other.value : other.value;
        Together &   together = pairs[{ own.atom, other.atom, Subtract(other.corner, own.corner), second < 0 }];
        together = { together.count + 1, together.first + std::abs(own.value), together.second + second };
      }
    });
  }
  std::vector<Image> unions;
  const Box          box{ {}, atoms.atomSize };
  for (const auto & [key, together] : pairs)
  {
    const auto & [first, second, offset, isOpposite] = key;
    if (together.count > std::max(2 * LeastCount, LeastTogether * std::min(counts[first], counts[second])))
    {
      const Index half = PerAxis([away = offset](int axis) { return away[axis] / 2; });
      Image       both(box, atoms.channels);
      AddPatch(both.values.data(),
               box,
               static_cast<float>(together.first),
               atoms.Atom(first),
               Support(atoms, Subtract({}, half)),
               atoms.channels);
      AddPatch(both.values.data(),
               box,
               static_cast<float>(together.second),
               atoms.Atom(second),
               Support(atoms, Subtract(offset, half)),
               atoms.channels);
      unions.push_back(std::move(both));
    }
  }
  return unions;
}
} // namespace dicodile::discovery
