#include "jobs/restore/Orientations.h"

#include "jobs/restore/Constants.h"

#include <cmath>

namespace dicodile::restoration
{
namespace
{
/** Bit number i of `flips` reverses axis i. */
Dictionary
Turned(const Dictionary & dictionary, const Index & order, unsigned int flips)
{
  Dictionary turned = dictionary;
  const Box  box{ {}, dictionary.atomSize };
  ForEachIndex(box, [&](const Index & at) {
    const Index from = PerAxis(
      [&](int axis) { return (flips >> axis & 1U) != 0 ? box.upper[axis] - 1 - at[order[axis]] : at[order[axis]]; });
    for (int atom = 0; atom < dictionary.atoms; ++atom)
    {
      std::copy_n(dictionary.Atom(atom) + box.Offset(from) * dictionary.channels,
                  dictionary.channels,
                  turned.Atom(atom) + box.Offset(at) * dictionary.channels);
    }
  });
  return turned;
}

/** Returns whether any atom is not zero. */
bool
NormaliseAtoms(Dictionary & dictionary)
{
  bool hasAtom = false;
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    float * const first = dictionary.Atom(atom);
    float * const end = dictionary.Atom(atom + 1);
    const double  norm =
      std::sqrt(std::accumulate(first, end, 0.0, [](double sum, double value) { return sum + value * value; }));
    if (norm > 0)
    {
      std::transform(first, end, first, [&](float value) { return value / norm; });
      hasAtom = true;
    }
  }
  return hasAtom;
}

/** The permutations of the long axes that keep an atom's size. */
std::vector<Index>
AxisOrdersOf(const Index & size)
{
  std::vector<Index> orders;
  Index              order{ 0, 1, 2 };
  do
  {
    if (PerAxis([&](int axis) { return size[order[axis]]; }) == size &&
        PerAxis([&](int axis) { return size[axis] == 1 ? axis : order[axis]; }) == order)
    {
      orders.push_back(order);
    }
  } while (std::next_permutation(order.begin(), order.end()));
  return orders;
}
} // namespace

std::vector<Dictionary>
OrientationsOf(Dictionary dictionary)
{
  if (!NormaliseAtoms(dictionary))
  {
    return {};
  }
  const Index &            size = dictionary.atomSize;
  const std::vector<Index> orders = AxisOrdersOf(size);
  const std::size_t       ordersPerFlip = std::min<std::size_t>(MostOrientations >> CountLongAxes(size), orders.size());
  std::vector<Dictionary> orientations;
  for (unsigned int flips = 0; flips < 1U << MaximumAxes; ++flips)
  {
    const bool flipsOnlyLongAxes =
      PerAxis([&](int axis) { return size[axis] == 1 && (flips >> axis & 1U) != 0 ? 1 : 0; }) == Index{};
    for (std::size_t swap = 0; flipsOnlyLongAxes && swap < ordersPerFlip; ++swap)
    {
      orientations.push_back(Turned(dictionary, orders[orientations.size() % orders.size()], flips));
    }
  }
  return orientations;
}
} // namespace dicodile::restoration
