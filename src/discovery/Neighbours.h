#ifndef dicodile_discovery_Neighbours_h
#define dicodile_discovery_Neighbours_h

#include "dicodile/Model.h"
#include "geometry/Grid.h"

namespace dicodile::discovery
{
/** Finds the activations that lie near each other. */
class Neighbours
{
public:
  Neighbours(const std::vector<Activation> & activations, const Index & atomSize)
    : m_AtomSize(atomSize)
  {
    std::vector<Item> items;
    Box               bounds;
    for (const Activation & activation : activations)
    {
      items.push_back({ activation.corner, static_cast<int>(items.size()) });
      bounds = Hull(bounds, Around(activation.corner, {}));
    }
    m_Buckets = { Grid(bounds, BlockForItems(bounds, atomSize, items.size())), items };
  }

  /** Calls `visit` with the number of each whose corner is at most this share of an atom away along every axis, and
   * less than a whole atom. */
  template <typename TVisitor>
  void
  ForEachWithin(const Index & corner, double share, const TVisitor & visit) const
  {
    const Index reach =
      PerAxis([&](int axis) { return std::min(static_cast<int>(share * m_AtomSize[axis]), m_AtomSize[axis] - 1); });
    m_Buckets.ForEachIn(Around(corner, reach), [&](const Item & item) { visit(item.number); });
  }

private:
  struct Item
  {
    Index corner;
    int   number;
  };

  Index         m_AtomSize;
  Buckets<Item> m_Buckets;
};
} // namespace dicodile::discovery

#endif
