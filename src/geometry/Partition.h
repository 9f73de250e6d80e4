#ifndef dicodile_Partition_h
#define dicodile_Partition_h

#include "geometry/Grid.h"
#include "geometry/Regions.h"

#include <map>

namespace dicodile
{
/** Expected work, one figure for each block of a grid. Without figures it is even. */
struct WorkMap
{
  /** No work yet, on blocks of half an atom, or as many times that as keeps the map small. */
  static WorkMap
  Blank(const Box & positions, const Index & atomSize);

  /** Where to cut `box` across `axis` so that this fraction of its work lies below. */
  [[nodiscard]] int
  Quantile(const Box & box, int axis, double fraction) const;

  Grid                grid;
  std::vector<double> work;
};

/** How many workers go on each axis: as many in all as fit, then the shortest borders.
 *
 * A region stays at least an atom wide, since narrower ones only wait for each other's locks. */
Index
ChooseWorkerGrid(const Index & positions, const Index & atomSize, int workers);

/** Positions cut on a grid of workers, numbered with x fastest, into regions of about equal work. For one thread.
 *
 * The grid is halved again and again, and a cut is placed only when a question leads past it. All cuts can be
 * shifted from there. */
class Partition final : public Regions
{
public:
  Partition(const Box &   positions,
            const Index & shape,
            const Index & atomSize,
            WorkMap       map = {},
            const Index & shift = {});

  [[nodiscard]] Box
  Of(int worker) const override;

  void
  ForEachMeeting(const Box & box, const Visitor & visit) const override
  {
    Search(m_Whole, box, visit);
  }

private:
  /** Workers with consecutive numbers, and all that they own. */
  struct Group
  {
    int   first;
    Index shape;
    Box   region;
  };

  [[nodiscard]] std::pair<Group, Group>
  Halve(const Group & group) const;
  void
  Search(const Group & group, const Box & box, const Visitor & visit) const;

  Group   m_Whole;
  Index   m_LeastWidth;
  WorkMap m_Map;
  Index   m_Shift;
  /** By the first worker above each. */
  mutable std::map<int, int> m_Cuts;
};
} // namespace dicodile

#endif
