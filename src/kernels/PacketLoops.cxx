#include "kernels/PacketLoops.h"

#include <cstring>

#include "kernels/Targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/PacketLoops.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dicodile::loops::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, Packet>    d;
constexpr hn::RebindToSigned<decltype(d)> di;

HWY_INLINE int
Width()
{
  return static_cast<int>(Lanes(d));
}

HWY_INLINE auto
Outside(const Places & places, int entry, const Box & box)
{
  // A sign bit in any difference puts the entry outside.
  auto signs = Zero(di);
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    const auto at = LoadU(di, places.corner[axis] + entry);
    signs = Or(signs, Or(Sub(at, Set(di, box.lower[axis])), Sub(Set(di, box.upper[axis] - 1), at)));
  }
  return Lt(signs, Zero(di));
}

HWY_INLINE hn::Vec<decltype(d)>
           StepSizes(const PackedCoordinates & coordinates, int entry)
{
  const auto beta = LoadU(d, coordinates.beta + entry);
  const auto clipped = Min(Max(beta, Set(d, coordinates.lowest)), Set(d, coordinates.lambda));
  return Abs(Sub(Sub(beta, clipped), LoadU(d, coordinates.scaledValue + entry)));
}

void
GatherRow(float *        row,
          const Runs &   runs,
          const Places & sharedPlaces,
          const Box &    sharedBox,
          const float *  table,
          std::int32_t   origin)
{
  // Vector stores may alias anything; local copies stay in registers.
  const Places places = sharedPlaces;
  const Box    box = sharedBox;
  // The indices first, in the row's own memory, and then plain loads. Gather instructions were a tenth slower on Zen 3.
  float * end = row;
  for (const Run run : runs)
  {
    for (int entry = run.first; entry < run.end; entry += Width(), end += Width())
    {
      const auto index = Sub(LoadU(di, places.key + entry), Set(di, origin));
      StoreU(BitCast(d, Or(index, VecFromMask(di, Outside(places, entry, box)))), d, end);
    }
  }
  for (; row < end; row += Packet)
  {
    for (int lane = 0; lane < Packet; ++lane)
    {
      std::int32_t index = 0;
      std::memcpy(&index, row + lane, sizeof(index));
      row[lane] = table[index];
    }
  }
}

void
ScatterRow(double *       sums,
           const Runs &   runs,
           const Places & sharedPlaces,
           const Box &    sharedBox,
           std::int32_t   origin,
           float          factor,
           const float *  values)
{
  constexpr std::size_t Batch = 256;
  const Places          places = sharedPlaces;
  const Box             box = sharedBox;
  // Listed first, since a branch on each entry would often be mispredicted.
  std::array<std::int32_t, Batch + Packet> inside;
  std::size_t                              count = 0;
  const auto                               flush = [&] {
    for (std::size_t at = 0; at < count; ++at)
    {
      sums[static_cast<std::int32_t>(static_cast<std::uint32_t>(places.key[inside[at]]) -
                                     static_cast<std::uint32_t>(origin))] += double{ factor } * values[inside[at]];
    }
    count = 0;
  };
  for (const Run run : runs)
  {
    for (int entry = run.first; entry < run.end; entry += Width())
    {
      const auto entries = hn::Add(Iota(di, 0), Set(di, entry));
      const auto counts = AndNot(Outside(places, entry, box), Lt(entries, Set(di, run.end)));
      StoreU(Compress(entries, counts), di, &inside[count]);
      count += CountTrue(di, counts);
      if (count >= Batch)
      {
        flush();
      }
    }
  }
  flush();
}

void
SubtractRow(float * beta, const Runs & runs, float step, const float * row)
{
  const auto steps = Set(d, step);
  for (const Run run : runs)
  {
    for (int entry = run.first; entry < run.end; entry += Width(), row += Width())
    {
      StoreU(NegMulAdd(steps, LoadU(d, row), LoadU(d, beta + entry)), d, beta + entry);
    }
  }
}

int
SelectLargestStep(const PackedCoordinates & coordinates, Run run, float threshold)
{
  // A size's last bits give way to its place, so that one maximum finds both. Positive floats sort like integers.
  constexpr int Place = LongestSegment - 1;
  auto          largest = Zero(di);
  for (int entry = run.first; entry < run.end; entry += Width())
  {
    const auto sizes = StepSizes(coordinates, entry);
    const auto marked =
      Or(AndNot(Set(di, Place), BitCast(di, sizes)), hn::Add(Iota(di, 0), Set(di, entry - run.first)));
    largest = Max(largest, IfThenElseZero(RebindMask(di, Gt(sizes, Set(d, threshold))), marked));
  }
  const std::int32_t winner = GetLane(MaxOfLanes(di, largest));
  return winner > Place ? run.first + (winner & Place) : -1;
}

float
LargestStepIn(const PackedCoordinates & coordinates, const Runs & runs, const Places & places, const Box & box)
{
  auto largest = Zero(d);
  for (const Run run : runs)
  {
    for (int entry = run.first; entry < run.end; entry += Width())
    {
      largest = Max(largest, IfThenZeroElse(RebindMask(d, Outside(places, entry, box)), StepSizes(coordinates, entry)));
    }
  }
  return GetLane(MaxOfLanes(d, largest));
}
} // namespace dicodile::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dicodile::loops
{
HWY_EXPORT(GatherRow);
HWY_EXPORT(ScatterRow);
HWY_EXPORT(SubtractRow);
HWY_EXPORT(SelectLargestStep);
HWY_EXPORT(LargestStepIn);

void
GatherRow(float *        row,
          const Runs &   runs,
          const Places & places,
          const Box &    box,
          const float *  table,
          std::int32_t   origin)
{
  HWY_DYNAMIC_DISPATCH(GatherRow)(row, runs, places, box, table, origin);
}

void
ScatterRow(double *       sums,
           const Runs &   runs,
           const Places & places,
           const Box &    box,
           std::int32_t   origin,
           float          factor,
           const float *  values)
{
  HWY_DYNAMIC_DISPATCH(ScatterRow)(sums, runs, places, box, origin, factor, values);
}

void
SubtractRow(float * beta, const Runs & runs, float step, const float * row)
{
  HWY_DYNAMIC_DISPATCH(SubtractRow)(beta, runs, step, row);
}

int
SelectLargestStep(const PackedCoordinates & coordinates, Run run, float threshold)
{
  return HWY_DYNAMIC_DISPATCH(SelectLargestStep)(coordinates, run, threshold);
}

float
LargestStepIn(const PackedCoordinates & coordinates, const Runs & runs, const Places & places, const Box & box)
{
  return HWY_DYNAMIC_DISPATCH(LargestStepIn)(coordinates, runs, places, box);
}
} // namespace dicodile::loops
#endif
