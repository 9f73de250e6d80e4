#ifndef dicodile_ProximalGradient_h
#define dicodile_ProximalGradient_h

#include "coding/AtomTables.h"
#include "coding/refresh/Residual.h"

#include <functional>

namespace dicodile
{
/** Accelerated proximal gradient descent (FISTA; Beck and Teboulle, 2009) on every coordinate of a box of positions.
 *
 * An iteration is two passes of the correlator however many coordinates move, which suits dense codes of large atoms.
 * The step size follows the curvature that the steps meet, and the momentum starts anew when the cost would rise. */
class ProximalGradient
{
public:
  /** What it takes for this many positions. */
  static double
  Bytes(const AtomTables & atoms, const Index & positions);

  /** The expected nanoseconds of an iteration, for each position. */
  static double
  IterationTime(const AtomTables & atoms);

  /** `residual` is that of `code` on the pixels that the positions cover, and `precisions` are theirs, or empty. */
  ProximalGradient(const AtomTables &                atoms,
                   const Penalty &                   penalty,
                   const Box &                       positions,
                   const Buckets<ScaledActivation> & code,
                   const Residual &                  residual,
                   const std::vector<float> &        precisions);

  /** Returns the number of iterations, once no violation seems above `threshold`, or `mustStop` has said so. */
  int
  Run(float threshold, const std::function<bool()> & mustStop);

  /** Appends the coordinates that are not zero, or that were not at the start. */
  void
  ListChanges(std::vector<CoordinateChange> & changes);

private:
  struct Step
  {
    double l1Norm = 0;
    /** Each times its atom's squared norm. */
    double squares = 0;
    double violation = 0;
  };

  /** Overwrites the former values with the next. */
  Step
  TakeStep(float momentum, double curvature);
  void
  Reconstruct(const float * values, std::vector<float> & pixels);
  [[nodiscard]] std::size_t
  PlaceOf(const ScaledActivation & activation) const;

  const AtomTables &                m_Atoms;
  Penalty                           m_Penalty;
  Box                               m_Positions;
  Box                               m_Pixels;
  const Buckets<ScaledActivation> & m_Start;
  /** To sum the placed atoms is to correlate the code with the reversed atoms, whose channels stand for atoms. */
  Dictionary  m_Transposed;
  AtomSpectra m_TransposedSpectra;
  Correlator  m_Analysis;
  Correlator  m_Synthesis;
  /** One atom after another. */
  Buffer m_Values;
  Buffer m_Former;
  /** One channel after another. The target is what all other activations leave of the image, times the precisions. */
  std::vector<float> m_Precisions;
  std::vector<float> m_Target;
  std::vector<float> m_Fit;
  std::vector<float> m_Residual;
};
} // namespace dicodile

#endif
