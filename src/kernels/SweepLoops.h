#ifndef dicodile_SweepLoops_h
#define dicodile_SweepLoops_h

#include "dicodile/Model.h"
#include "kernels/Buffer.h"

namespace dicodile
{
/** The atoms with each row padded by zeros to whole vectors, so that a loop over them needs no special end. */
struct PaddedAtoms
{
  explicit PaddedAtoms(const Dictionary & dictionary);

  /** In floats. A multiple of 8. */
  int    rowLength;
  int    rows;
  int    slices;
  int    atomLength;
  Buffer values;
};

/** The vector loops of coordinate descent on the residual itself. */
namespace loops
{
/** Pixels on which atoms are placed by the offset of their corner. A padded row past the end must be there too. */
struct ResidualBuffer
{
  const PaddedAtoms * atoms;
  /** What the moves so far have added to the reconstruction, times the precisions. */
  float * change;
  /** Null if all are 1. */
  const float * precisions;
  std::int64_t  rowStride;
  std::int64_t  sliceStride;
};

/** A coordinate whose atom lies in such a buffer. */
struct Coordinate
{
  std::int64_t offset;
  int          atom;
  /** With the residual as it was before any change. */
  float correlation;
  float value;
  /** The atom's squared norm under the precisions here. */
  float energy;
  /** Sweeps that it still sits out. */
  int rest;
  /** Its value as the neighbours know it. */
  float announced;
};

struct SweepRule
{
  /** A correlation in this range leaves a coordinate at zero. */
  float lowest;
  float lambda;
  float threshold;
  float relaxation;
  /** Sweeps that a zero coordinate sits out if it has no cause to move. */
  int rest;
  /** The least violation that is mended. */
  float leastStep;
  /** The atoms' squared norms, by which a violation is judged. */
  const float * energies;
};

struct Swept
{
  int  visits = 0;
  bool moved = false;
  /** Whether any move mended a violation above the threshold. */
  bool violated = false;
};

/** Moves each coordinate in turn whose violation is large enough. */
Swept
Sweep(const ResidualBuffer & buffer, const SweepRule & rule, Coordinate * first, Coordinate * last);

/** change += factor * precisions * atom */
void
Place(const ResidualBuffer & buffer, std::int64_t offset, int atom, float factor);

/** The sum of change * atom. */
float
Correlate(const ResidualBuffer & buffer, std::int64_t offset, int atom);
} // namespace loops
} // namespace dicodile

#endif
