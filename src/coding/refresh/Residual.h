#ifndef dicodile_Residual_h
#define dicodile_Residual_h

#include "coding/Entry.h"
#include "coding/Scene.h"
#include "geometry/Grid.h"

namespace dicodile
{
/** Sorts a code, which lies within reach of `region`, for lookups by box. */
Buckets<Spike>
IndexCode(const Code & code, const Box & region, const Index & atomSize);

/** The image less its reconstruction, drawn one box at a time and never stored whole. Missing pixels are 0. */
class Residual
{
public:
  void
  Draw(const Scene &          scene,
       const Scene::Frame &   frame,
       const Dictionary &     dictionary,
       const Buckets<Spike> & code,
       const Box &            box);

  [[nodiscard]] const float *
  Pixels() const
  {
    return m_Pixels.data();
  }

  [[nodiscard]] const Box &
  Extent() const
  {
    return m_Box;
  }

  [[nodiscard]] double
  SumOfSquares(const Box & part) const;

  struct Patch
  {
    Index  corner;
    double energy;
  };

  /** The patch of this size that has the largest sum of squares. */
  Patch
  StrongestPatch(const Index & size);

private:
  Box                 m_Box;
  int                 m_Channels = 1;
  std::vector<float>  m_Pixels;
  std::vector<double> m_Sums;
};
} // namespace dicodile

#endif
