#ifndef dicodile_Windows_h
#define dicodile_Windows_h

#include "geometry/Grid.h"
#include "geometry/Regions.h"

namespace dicodile
{
/** Each worker's region cut into blocks, of which all workers take one at a time. */
class Windows final : public Regions
{
public:
  /** On an axis that it cuts, the first block is shorter by `shift`. */
  Windows(const Regions & regions, const Index & side, const Index & shift)
    : m_Regions(regions)
    , m_Side(side)
    , m_Shift(shift)
  {}

  [[nodiscard]] std::size_t
  CountFor(int worker) const
  {
    return GridOn(m_Regions.Of(worker)).Count();
  }

  void
  Select(std::size_t number)
  {
    m_Number = number;
  }

  [[nodiscard]] Box
  Of(int worker) const override
  {
    return WindowIn(m_Regions.Of(worker));
  }

  void
  ForEachMeeting(const Box & box, const Visitor & visit) const override
  {
    m_Regions.ForEachMeeting(box, [&](int worker, const Box & region) {
      if (const Box window = WindowIn(region); window.Overlaps(box))
      {
        visit(worker, window);
      }
    });
  }

private:
  [[nodiscard]] Grid
  GridOn(const Box & region) const
  {
    return { region.Grown(PerAxis([&](int axis) { return region.Size()[axis] > m_Side[axis] ? m_Shift[axis] : 0; }),
                          {}),
             m_Side };
  }

  [[nodiscard]] Box
  WindowIn(const Box & region) const
  {
    const Grid grid = GridOn(region);
    return m_Number < grid.Count() ? grid.Block(m_Number).Intersection(region) : Box{};
  }

  const Regions & m_Regions;
  Index           m_Side;
  Index           m_Shift;
  std::size_t     m_Number = 0;
};
} // namespace dicodile

#endif
