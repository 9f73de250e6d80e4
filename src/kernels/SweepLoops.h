#ifndef dicodile_SweepLoops_h
#define dicodile_SweepLoops_h

#include "dicodile/Model.h"
#include "kernels/Buffer.h"
#include "kernels/Loops.h"

namespace dicodile
{
/** The atoms with each row padded by zeros to whole vectors, so that a loop over them needs no special end. */
struct PaddedAtoms
{
  explicit PaddedAtoms(const Dictionary & dictionary);

  /** The floats in a vector: 8 or 16. */
  int lanes;
  /** Where each vector of an atom starts: at which float of a row, and in which row and slice. There is an even number.
   */
  std::vector<Index> vectors;
  /** In floats. */
  int    atomLength;
  Buffer values;
};

/** The vector loops of coordinate descent on the residual itself. */
namespace loops
{
/** Pixels on which atoms are placed by the offset of their corner. A padded row past the end must be there too. */
struct ResidualBuffer
{
  ResidualBuffer() = default;
  ResidualBuffer(const PaddedAtoms & padded, const Rows & rows, float * pixels);

  const PaddedAtoms * atoms = nullptr;
  /** What the moves so far have added to the reconstruction, times the precisions. */
  float * change = nullptr;
  /** Null if all are 1. */
  const float * precisions = nullptr;
  /** From an atom's corner to each of its vectors, so that one flat loop serves any shape. */
  std::vector<std::int64_t> offsets;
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
  /** Its value as the neighbours know it. */
  float announced;
};

struct SweepRule
{
  /** A correlation in this range leaves a coordinate at zero. */
  float lowest;
  float lambda;
  float relaxation;
  /** Sweeps that a zero coordinate sits out if it has no cause to move. */
  int rest;
  /** Any coordinate sits out one if its violation is below this. */
  float calm;
  /** The atoms' squared norms, by which a violation is judged. */
  const float * energies;
};

/** The coordinates of a block, and what a sweep did to them. */
struct SweptBlock
{
  int first;
  int end;
  /** The least violation that is mended. */
  float leastStep;
  /** The largest violation that a move mended, or 0. */
  float mended = 0;
};

/** What one sweep leaves to the next. */
struct SweepState
{
  /** For each coordinate, the sweeps that it still sits out. Padded. */
  std::vector<std::int32_t> rests;
  std::uint32_t             random = 1;
  /** Room for the visits of a sweep: their coordinates and their blocks. */
  std::vector<std::int32_t> visited;
  std::vector<std::int32_t> visitedBlocks;
};

/** Moves each coordinate whose violation is large enough, a block's in random order, and returns the number of visits.
 *
 * No atom of one block may overlap one of another: several blocks are swept at a time, since each move must wait for
 * the one before it. */
int
Sweep(const ResidualBuffer &    buffer,
      const SweepRule &         rule,
      Coordinate *              coordinates,
      std::vector<SweptBlock> & blocks,
      SweepState &              state);

/** change += factor * precisions * atom */
void
Place(const ResidualBuffer & buffer, std::int64_t offset, int atom, float factor);

/** The sum of change * atom. */
float
Correlate(const ResidualBuffer & buffer, std::int64_t offset, int atom);
} // namespace loops
} // namespace dicodile

#endif
