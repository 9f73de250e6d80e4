#ifndef dicodile_Tiling_h
#define dicodile_Tiling_h

#include "dicodile/Result.h"
#include "geometry/Grid.h"

namespace dicodile
{
/** An image cut into panels that are worked on one by one. A panel is a core with a halo, and the cores tile the image.
 * The cut does not depend on the threads or ranks, so neither does a job's result. */
class Tiling
{
public:
  /** The cores are of nearly one size, at most `coreSize`. `halo` is the widest that a panel will have. */
  Tiling(const Index & imageSize, const Index & coreSize, const Index & halo);

  [[nodiscard]] const Grid &
  Cores() const
  {
    return m_Cores;
  }

  /** The part of the image within the widest halo of a box, or within a narrower one. */
  [[nodiscard]] Box
  WithHalo(const Box & core) const
  {
    return WithHalo(core, m_Halo);
  }
  [[nodiscard]] Box
  WithHalo(const Box & core, const Index & halo) const
  {
    return Near(core, halo).Intersection(m_Image);
  }

  /** The numbers of the cores that meet a box, in order. */
  [[nodiscard]] std::vector<std::size_t>
  PanelsIn(const Box & box) const;

  /** Of a job in which a thread takes `fixedBytes`, and `bytesPerPixel` for each pixel of its panel. */
  [[nodiscard]] Demand
  DemandOf(const Problem & problem, double fixedBytes, double bytesPerPixel) const;

private:
  Box   m_Image;
  Grid  m_Cores;
  Index m_Halo;
};
} // namespace dicodile

#endif
