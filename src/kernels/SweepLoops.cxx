#include "kernels/SweepLoops.h"

#include "geometry/Grid.h"
#include "kernels/Loops.h"

#include <cmath>
#include <utility>

#include "kernels/Targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/SweepLoops.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace dicodile::loops::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/** An atom's loops, in vectors of VLanes floats, which a narrower unit takes in parts. */
template <int VLanes>
struct Stencil
{
  static constexpr hn::CappedTag<float, VLanes> d{};
  static constexpr int                          Width = static_cast<int>(MaxLanes(d));

  explicit Stencil(const ResidualBuffer & buffer)
    : change(buffer.change)
    , precisions(buffer.precisions)
    , offsets(buffer.offsets.data())
    , offsetsEnd(offsets + buffer.offsets.size())
    , values(buffer.atoms->values.Data())
    , atomLength(buffer.atoms->atomLength)
  {}

  /** The correlation is the sum of its lanes. */
  [[nodiscard]] HWY_INLINE auto
  Products(std::int64_t corner, int atom) const
  {
    // Two sums, since each addition waits for the one before.
    auto          even = Zero(d);
    auto          odd = Zero(d);
    const float * from = values + atom * atomLength;
    const float * pixels = change + corner;
    for (const std::int64_t * offset = offsets; offset < offsetsEnd; offset += 2, from += std::ptrdiff_t{ 2 } * VLanes)
    {
      for (int part = 0; part < VLanes; part += Width)
      {
        even = MulAdd(LoadU(d, pixels + offset[0] + part), Load(d, from + part), even);
        odd = MulAdd(LoadU(d, pixels + offset[1] + part), Load(d, from + VLanes + part), odd);
      }
    }
    return hn::Add(even, odd);
  }

  template <bool VWeighted>
  HWY_INLINE void
  PlaceAs(std::int64_t corner, int atom, float factor) const
  {
    const auto    factors = Set(d, factor);
    const float * from = values + atom * atomLength;
    for (const std::int64_t * offset = offsets; offset < offsetsEnd; offset += 2, from += std::ptrdiff_t{ 2 } * VLanes)
    {
      const std::array<std::int64_t, 2> starts{ corner + offset[0], corner + offset[1] };
      for (int part = 0; part < 2 * VLanes; part += Width)
      {
        const std::int64_t at = starts[part / VLanes] + part % VLanes;
        const auto         weighted = VWeighted ? Mul(factors, LoadU(d, precisions + at)) : factors;
        StoreU(MulAdd(weighted, Load(d, from + part), LoadU(d, change + at)), d, change + at);
      }
    }
  }

  HWY_INLINE void
  Place(std::int64_t corner, int atom, float factor) const
  {
    if (precisions != nullptr)
    {
      PlaceAs<true>(corner, atom, factor);
    }
    else
    {
      PlaceAs<false>(corner, atom, factor);
    }
  }

  // Vector stores may alias anything; copies stay in registers.
  float * const              change;
  const float * const        precisions;
  const std::int64_t * const offsets;
  const std::int64_t * const offsetsEnd;
  const float * const        values;
  const std::int64_t         atomLength;
};

template <typename TUse>
HWY_INLINE auto
WithStencil(const ResidualBuffer & buffer, const TUse & use)
{
  return buffer.atoms->lanes == 8 ? use(Stencil<8>(buffer)) : use(Stencil<16>(buffer));
}

/** Writes the sum of each of VCount arrays of VLanes floats, which it overwrites, at their start. */
template <int VLanes, int VCount>
HWY_INLINE void
SumEach([[maybe_unused]] float * values)
{
#if HWY_TARGET != HWY_SCALAR
  if constexpr (VLanes > 1)
  {
    constexpr hn::CappedTag<float, VCount> d;
    for (std::size_t at = 0; at < VLanes * VCount / 2; at += Lanes(d))
    {
      const auto first = Load(d, values + 2 * at);
      const auto second = Load(d, values + 2 * at + Lanes(d));
      Store(hn::Add(ConcatEven(d, second, first), ConcatOdd(d, second, first)), d, values + at);
    }
    SumEach<VLanes / 2, VCount>(values);
  }
#endif
}

/** Visits to coordinates that do not overlap, one in each lane. */
struct Batch
{
  static constexpr int Most = 16;

  /** Finds the next values, and returns a bit for each that differs. */
  HWY_INLINE std::uint32_t
             Update(const SweepRule & rule, int count)
  {
    constexpr hn::CappedTag<float, Most> d;
    const auto    clip = [&](auto beta) HWY_ATTR { return Min(Max(beta, Set(d, rule.lowest)), Set(d, rule.lambda)); };
    std::uint32_t moves = 0;
    for (int at = 0; at < count; at += static_cast<int>(Lanes(d)))
    {
      const auto correlation = Sub(Load(d, &correlations[at]), Load(d, &products[at]));
      const auto before = Load(d, &values[at]);
      const auto energy = Load(d, &energies[at]);
      const auto violation = Abs(Sub(correlation, clip(MulAdd(before, Load(d, &norms[at]), correlation))));
      const auto beta = MulAdd(before, energy, correlation);
      // Neighbouring atoms are much alike and will take back part of the step, so go further, though never past zero.
      const auto beyond = MulAdd(Div(Set(d, rule.relaxation), energy), Sub(correlation, clip(beta)), before);
      const auto keepsSign = And(Ne(beta, clip(beta)), Eq(CopySign(beyond, beta), beyond));
      const auto after = IfThenElse(Gt(violation, Load(d, &leastSteps[at])), IfThenElseZero(keepsSign, beyond), before);
      Store(after, d, &values[at]);
      Store(violation, d, &violations[at]);
      const auto briefly = IfThenElseZero(Lt(violation, Set(d, rule.calm)), Set(d, 1));
      const auto rest = IfThenElse(Eq(violation, Zero(d)), Set(d, static_cast<float>(rule.rest)), briefly);
      Store(ConvertTo(hn::RebindToSigned<decltype(d)>(), rest), hn::RebindToSigned<decltype(d)>(), &rests[at]);
      std::array<std::uint8_t, 8> bits{};
      StoreMaskBits(d, Ne(after, before), bits.data());
      moves |= (bits[0] | (std::uint32_t{ bits[1] } << 8U)) << static_cast<unsigned>(at);
    }
    return moves & ((1U << static_cast<unsigned>(count)) - 1);
  }

  HWY_ALIGN std::array<float, Most * Padding> products{};
  HWY_ALIGN std::array<float, Most> correlations{};
  HWY_ALIGN std::array<float, Most> values{};
  HWY_ALIGN std::array<float, Most> energies{};
  HWY_ALIGN std::array<float, Most> norms{};
  HWY_ALIGN std::array<float, Most> leastSteps{};
  HWY_ALIGN std::array<float, Most> violations{};
  HWY_ALIGN std::array<std::int32_t, Most> rests{};
};

/** Lists those of a block's coordinates that do not rest, in random order, and returns how many. */
HWY_INLINE int
ListDue(const SweptBlock & block, SweepState & state, std::int32_t * due)
{
  constexpr hn::CappedTag<std::int32_t, Padding> d;
  std::int32_t * const                           rests = state.rests.data();
  std::size_t                                    count = 0;
  for (int at = block.first; at < block.end; at += static_cast<int>(Lanes(d)))
  {
    const auto inside = FirstN(d, std::min<std::size_t>(Lanes(d), block.end - at));
    const auto rest = LoadU(d, rests + at);
    StoreU(IfThenElse(inside, Sub(rest, Set(d, 1)), rest), d, rests + at);
    const auto isDue = And(inside, Lt(rest, Set(d, 1)));
    StoreU(Compress(hn::Add(Iota(d, 0), Set(d, at)), isDue), d, due + count);
    count += CountTrue(d, isDue);
  }
  // In a fixed order, coordinates whose atoms are alike take up to twice as many sweeps.
  std::uint32_t random = state.random;
  for (std::uint64_t left = count; left > 1; --left)
  {
    random = random * 1664525U + 1013904223U;
    std::swap(due[left - 1], due[random * left >> 32U]);
  }
  state.random = random;
  return static_cast<int>(count);
}

int
Sweep(const ResidualBuffer &    buffer,
      const SweepRule &         sharedRule,
      Coordinate *              coordinates,
      std::vector<SweptBlock> & blocks,
      SweepState &              state)
{
  int count = 0;
  int longest = 0;
  for (std::size_t block = 0; block < blocks.size(); ++block)
  {
    state.visited.resize(std::max(state.visited.size(), count + blocks[block].end - blocks[block].first + Padding));
    state.visitedBlocks.resize(state.visited.size());
    // In order they come quickly, but in the order of the visits each would be a miss of the cache.
    for (int at = blocks[block].first; at < blocks[block].end; at += 2)
    {
      hwy::Prefetch(coordinates + at);
    }
    const int due = ListDue(blocks[block], state, &state.visited[count]);
    std::fill_n(&state.visitedBlocks[count], due, static_cast<std::int32_t>(block));
    count += due;
    longest = std::max(longest, due);
  }

  // The visits are cut into streams that advance together. None is shorter than a block, so no two meet in one.
  const int            stride = std::max(longest, DivideUp(count, Batch::Most));
  const SweepRule      rule = sharedRule;
  const std::int32_t * visited = state.visited.data();
  const std::int32_t * visitedBlocks = state.visitedBlocks.data();
  std::int32_t * const rests = state.rests.data();
  SweptBlock * const   swept = blocks.data();
  WithStencil(buffer, [&](const auto & stencil) HWY_ATTR {
    constexpr int Width = std::decay_t<decltype(stencil)>::Width;
    Batch         batch;
    for (int first = 0; first < stride; ++first)
    {
      int lanes = 0;
      for (int visit = first; visit < count; visit += stride, ++lanes)
      {
        const Coordinate & coordinate = coordinates[visited[visit]];
        batch.correlations[lanes] = coordinate.correlation;
        batch.values[lanes] = coordinate.value;
        batch.energies[lanes] = coordinate.energy;
        batch.norms[lanes] = rule.energies[coordinate.atom];
        batch.leastSteps[lanes] = swept[visitedBlocks[visit]].leastStep;
        Store(stencil.Products(coordinate.offset, coordinate.atom), stencil.d, &batch.products[lanes * Width]);
      }
      SumEach<Width, Batch::Most>(batch.products.data());
      for (std::uint32_t moves = batch.Update(rule, lanes); moves != 0; moves &= moves - 1)
      {
        const auto   lane = static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero32(moves));
        Coordinate & coordinate = coordinates[visited[first + lane * stride]];
        float &      mended = swept[visitedBlocks[first + lane * stride]].mended;
        mended = std::max(mended, batch.violations[lane]);
        stencil.Place(
          coordinate.offset, coordinate.atom, batch.values[lane] - std::exchange(coordinate.value, batch.values[lane]));
      }
      for (int lane = 0; lane < lanes; ++lane)
      {
        rests[visited[first + lane * stride]] = batch.rests[lane];
      }
    }
  });
  return count;
}

void
Place(const ResidualBuffer & buffer, std::int64_t offset, int atom, float factor)
{
  return WithStencil(buffer, [&](const auto & stencil) HWY_ATTR { return stencil.Place(offset, atom, factor); });
}

float
Correlate(const ResidualBuffer & buffer, std::int64_t offset, int atom)
{
  return WithStencil(buffer, [&](const auto & stencil) HWY_ATTR {
    return GetLane(SumOfLanes(stencil.d, stencil.Products(offset, atom)));
  });
}
} // namespace dicodile::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dicodile
{
PaddedAtoms::PaddedAtoms(const Dictionary & dictionary)
{
  // Short rows would lose more to their padding than wider vectors gain.
  const int length = dictionary.atomSize[0] * dictionary.channels;
  lanes = length <= 24 && RoundUp(length, 8) % 16 != 0 ? 8 : 16;
  ForEachIndex({ {}, { DivideUp(length, lanes), dictionary.atomSize[1], dictionary.atomSize[2] } },
               [&](const Index & at) { vectors.push_back({ at[0] * lanes, at[1], at[2] }); });
  const std::size_t rowLength = RoundUp(length, lanes);
  const std::size_t rows = dictionary.ValuesPerAtom() / length;
  // A vector of zeros, on the atom's corner, makes up an odd number.
  vectors.resize(RoundUp<std::size_t>(vectors.size(), 2));
  atomLength = lanes * static_cast<int>(vectors.size());
  values = Buffer::Zeros(static_cast<std::size_t>(atomLength) * dictionary.atoms);
  for (std::size_t row = 0; row < rows * dictionary.atoms; ++row)
  {
    std::copy_n(
      &dictionary.values[row * length], length, values.Data() + row / rows * atomLength + row % rows * rowLength);
  }
}

namespace loops
{
ResidualBuffer::ResidualBuffer(const PaddedAtoms & padded, const Rows & rows, float * pixels)
  : atoms(&padded)
  , change(pixels)
{
  for (const auto & [x, y, z] : padded.vectors)
  {
    offsets.push_back(static_cast<std::int64_t>(x + y * rows.rowStride + z * rows.sliceStride));
  }
}

HWY_EXPORT(Sweep);
HWY_EXPORT(Place);
HWY_EXPORT(Correlate);

int
Sweep(const ResidualBuffer &    buffer,
      const SweepRule &         rule,
      Coordinate *              coordinates,
      std::vector<SweptBlock> & blocks,
      SweepState &              state)
{
  return HWY_DYNAMIC_DISPATCH(Sweep)(buffer, rule, coordinates, blocks, state);
}

void
Place(const ResidualBuffer & buffer, std::int64_t offset, int atom, float factor)
{
  HWY_DYNAMIC_DISPATCH(Place)(buffer, offset, atom, factor);
}

float
Correlate(const ResidualBuffer & buffer, std::int64_t offset, int atom)
{
  return HWY_DYNAMIC_DISPATCH(Correlate)(buffer, offset, atom);
}
} // namespace loops
} // namespace dicodile
#endif
