#ifndef dicodile_Residual_h
#define dicodile_Residual_h

#include "coding/Entry.h"
#include "coding/Scene.h"
#include "geometry/Grid.h"

#include <optional>

namespace dicodile
{
/** Sorts a code, which lies within reach of `region`, for lookups by box. */
Buckets<ScaledActivation>
IndexCode(const Code & code, const Box & region, const Index & atomSize);

/** The image less its reconstruction, drawn one box at a time and never stored whole. Each value is times its
 * precision, so missing ones are 0. */
class Residual
{
public:
  void
  Draw(const Scene &                     scene,
       const Scene::Frame &              frame,
       const Dictionary &                dictionary,
       const Buckets<ScaledActivation> & code,
       const Box &                       box,
       bool                              ofBlank = false);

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

  /** Empty unless the scene has precisions. */
  [[nodiscard]] const std::vector<float> &
  Precisions() const
  {
    return m_Precisions;
  }

  /** Of the residual itself, each square times its precision. */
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

  /** A bound on that sum, if there is one of at most `limit`. Most often it is much quicker to find. */
  std::optional<double>
  BoundPatches(const Index & size, double limit);

private:
  Box                 m_Box;
  int                 m_Channels = 1;
  std::vector<float>  m_Pixels;
  std::vector<float>  m_Precisions;
  std::vector<float>  m_Plain;
  std::vector<double> m_Sums;
};
} // namespace dicodile

#endif
