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
OrientationsOf(Dictionary dictionary, std::optional<std::size_t> variant)
{
  if (!NormaliseAtoms(dictionary))
  {
    return {};
  }
  const Index &            size = dictionary.atomSize;
  const std::vector<Index> orders = AxisOrdersOf(size);
  constexpr unsigned       AllFlips = (1U << MaximumAxes) - 1;
  if (variant && CountLongAxes(size) == MaximumAxes)
  {
    // Flipping all axes at once keeps the direction of every edge, so those pairs suit the anatomy best.
    const unsigned flip = 1U << *variant % MaximumAxes;
    const Index &  order = orders[*variant % 2 * orders.size() / 2];
    return { dictionary,
             Turned(dictionary, orders.front(), AllFlips),
             Turned(dictionary, order, flip),
             Turned(dictionary, order, AllFlips ^ flip) };
  }
  const std::size_t       ordersPerFlip = CountLongAxes(size) < MaximumAxes ? orders.size() : 1;
  std::vector<Dictionary> orientations;
  for (unsigned int flips = 0; flips <= AllFlips; ++flips)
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
