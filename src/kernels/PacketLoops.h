#ifndef dicodile_PacketLoops_h
#define dicodile_PacketLoops_h

#include "dicodile/Box.h"

/** The vector loops of the descent, on a working set that is stored in packets of adjacent entries. */
namespace dicodile::loops
{
constexpr int Packet = 16;
constexpr int LongestSegment = 64;

/** The entries from `first` up to `end`, both multiples of Packet. */
struct Run
{
  int first;
  int end;
};

struct Runs
{
  const Run * first;
  const Run * last;

  [[nodiscard]] const Run *
  begin() const
  {
    return first;
  }
  [[nodiscard]] const Run *
  end() const
  {
    return last;
  }
};

/** Where the entries lie, and the key that finds each one in a Gram table. */
struct Places
{
  std::array<const std::int32_t *, MaximumAxes> corner;
  const std::int32_t *                          key;
};

/** A coordinate's scaled value is its value times its atom's squared norm. The best one is its `beta`, soft-thresholded
 * by taking away what lies in [lowest, lambda]. */
struct PackedCoordinates
{
  const float * beta;
  const float * scaledValue;
  float         lowest;
  float         lambda;

  [[nodiscard]] float
  Best(int entry) const
  {
    return beta[entry] - std::clamp(beta[entry], lowest, lambda);
  }

  [[nodiscard]] float
  Step(int entry) const
  {
    return Best(entry) - scaledValue[entry];
  }
};

/** Fills `row`, run after run, with table[key - origin] for the entries in `box`, and with table[-1] for the others. */
void
GatherRow(float *        row,
          const Runs &   runs,
          const Places & places,
          const Box &    box,
          const float *  table,
          std::int32_t   origin);

/** sums[key - origin] += factor * value, for the entries in `box`. The runs need not be whole packets, but a packet
 * past each must exist. */
void
ScatterRow(double *       sums,
           const Runs &   runs,
           const Places & places,
           const Box &    box,
           std::int32_t   origin,
           float          factor,
           const float *  values);

/** beta -= step * row, over the runs. */
void
SubtractRow(float * beta, const Runs & runs, float step, const float * row);

/** The entry with the largest |step|, to within 1e-5, if that exceeds `threshold`; else -1. The run has at most
 * LongestSegment entries. */
int
SelectLargestStep(const PackedCoordinates & coordinates, Run run, float threshold);

/** The largest |step| among the entries in `box`. */
float
LargestStepIn(const PackedCoordinates & coordinates, const Runs & runs, const Places & places, const Box & box);
} // namespace dicodile::loops

#endif
