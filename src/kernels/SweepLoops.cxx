#include "kernels/SweepLoops.h"

#include "geometry/Grid.h"

#include <cmath>

#include "kernels/Targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/SweepLoops.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dicodile::loops::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/** The loops for rows of VLength floats, or with 0 of any length, in vectors of at most VLanes. */
template <int VLanes, int VLength>
struct Stencil
{
  static constexpr hn::CappedTag<float, VLanes> d{};
  static constexpr int                          Batch = 32;

  explicit Stencil(const ResidualBuffer & given)
    : buffer(given)
    , values(given.atoms->values.Data())
    , atomLength(given.atoms->atomLength)
    , length(given.atoms->rowLength)
    , rows(given.atoms->rows)
    , slices(given.atoms->slices)
  {}

  [[nodiscard]] HWY_INLINE int
  Length() const
  {
    return VLength > 0 ? VLength : length;
  }

  [[nodiscard]] HWY_INLINE float
  Correlate(std::int64_t offset, int atom) const
  {
    // Four sums, since each addition waits for the one before.
    auto          a = Zero(d);
    auto          b = Zero(d);
    auto          c = Zero(d);
    auto          e = Zero(d);
    const float * from = values + std::int64_t{ atom } * atomLength;
    const int     lanes = static_cast<int>(Lanes(d));
    for (int z = 0; z < slices; ++z)
    {
      const float * row = buffer.change + offset + z * buffer.sliceStride;
      int           y = 0;
      for (; y + 4 <= rows; y += 4, row += 4 * buffer.rowStride, from += 4 * Length())
      {
        for (int x = 0; x < Length(); x += lanes)
        {
          a = MulAdd(LoadU(d, row + x), Load(d, from + x), a);
          b = MulAdd(LoadU(d, row + buffer.rowStride + x), Load(d, from + Length() + x), b);
          c = MulAdd(LoadU(d, row + 2 * buffer.rowStride + x), Load(d, from + 2 * Length() + x), c);
          e = MulAdd(LoadU(d, row + 3 * buffer.rowStride + x), Load(d, from + 3 * Length() + x), e);
        }
      }
      for (; y < rows; ++y, row += buffer.rowStride, from += Length())
      {
        int x = 0;
        for (; x + 4 * lanes <= Length(); x += 4 * lanes)
        {
          a = MulAdd(LoadU(d, row + x), Load(d, from + x), a);
          b = MulAdd(LoadU(d, row + x + lanes), Load(d, from + x + lanes), b);
          c = MulAdd(LoadU(d, row + x + 2 * lanes), Load(d, from + x + 2 * lanes), c);
          e = MulAdd(LoadU(d, row + x + 3 * lanes), Load(d, from + x + 3 * lanes), e);
        }
        for (; x < Length(); x += lanes)
        {
          const auto sum = MulAdd(LoadU(d, row + x), Load(d, from + x), a);
          a = b;
          b = sum;
        }
      }
    }
    return GetLane(SumOfLanes(d, hn::Add(hn::Add(a, b), hn::Add(c, e))));
  }

  template <bool VWeighted>
  HWY_INLINE void
  PlaceAs(std::int64_t offset, int atom, float factor) const
  {
    const auto    factors = Set(d, factor);
    const float * from = values + std::int64_t{ atom } * atomLength;
    for (int z = 0; z < slices; ++z)
    {
      std::int64_t row = offset + z * buffer.sliceStride;
      for (int y = 0; y < rows; ++y, row += buffer.rowStride, from += Length())
      {
        for (int x = 0; x < Length(); x += static_cast<int>(Lanes(d)))
        {
          const auto weighted = VWeighted ? Mul(factors, LoadU(d, buffer.precisions + row + x)) : factors;
          StoreU(MulAdd(weighted, Load(d, from + x), LoadU(d, buffer.change + row + x)), d, buffer.change + row + x);
        }
      }
    }
  }

  HWY_INLINE void
  Place(std::int64_t offset, int atom, float factor) const
  {
    if (buffer.precisions != nullptr)
    {
      PlaceAs<true>(offset, atom, factor);
    }
    else
    {
      PlaceAs<false>(offset, atom, factor);
    }
  }

  [[nodiscard]] HWY_INLINE static float
  Violation(const SweepRule & rule, const Coordinate & coordinate, float correlation)
  {
    return std::abs(
      correlation -
      std::min(std::max(correlation + coordinate.value * rule.energies[coordinate.atom], rule.lowest), rule.lambda));
  }

  HWY_INLINE Swept
  Sweep(const SweepRule rule, Coordinate * first, Coordinate * last) const
  {
    Swept swept;
    for (; first < last; first += Batch)
    {
      // Listed first, since a branch on each coordinate would often be mispredicted.
      std::array<Coordinate *, Batch> due;
      int                             count = 0;
      for (Coordinate * coordinate = first; coordinate < std::min(first + Batch, last); ++coordinate)
      {
        due[count] = coordinate;
        count += --coordinate->rest < 0 ? 1 : 0;
      }
      swept.visits += count;
      for (int at = 0; at < count; ++at)
      {
        Move(rule, due[at], swept);
      }
    }
    return swept;
  }

  HWY_INLINE void
  Move(const SweepRule & rule, Coordinate * coordinate, Swept & swept) const
  {
    const float correlation = coordinate->correlation - Correlate(coordinate->offset, coordinate->atom);
    const float before = coordinate->value;
    const float violation = Violation(rule, *coordinate, correlation);
    coordinate->rest = rule.rest * static_cast<int>(violation == 0);
    if (violation <= rule.leastStep)
    {
      return;
    }
    const float beta = correlation + before * coordinate->energy;
    const float clipped = std::clamp(beta, rule.lowest, rule.lambda);
    // Neighbouring atoms are much alike and will take back part of the step, so go further, though never past zero.
    const float beyond = clipped == beta ? 0 : before + rule.relaxation * (correlation - clipped) / coordinate->energy;
    coordinate->value = std::signbit(beyond) == std::signbit(beta) ? beyond : 0;
    if (coordinate->value != before)
    {
      Place(coordinate->offset, coordinate->atom, coordinate->value - before);
      swept.moved = true;
      swept.violated = swept.violated || violation > rule.threshold;
    }
  }

  // Vector stores may alias anything; copies stay in registers.
  const ResidualBuffer buffer;
  const float * const  values;
  const int            atomLength;
  const int            length;
  const int            rows;
  const int            slices;
};

/** Calls `use` with the loops that suit the atoms' rows. */
template <typename TUse>
HWY_INLINE auto
WithStencil(const ResidualBuffer & buffer, const TUse & use)
{
  const int length = buffer.atoms->rowLength;
  if (length == 8)
  {
    return use(Stencil<8, 8>(buffer));
  }
  if (length == 16)
  {
    return use(Stencil<16, 16>(buffer));
  }
  return length % 16 == 0 ? use(Stencil<16, 0>(buffer)) : use(Stencil<8, 0>(buffer));
}

Swept
Sweep(const ResidualBuffer & buffer, const SweepRule & rule, Coordinate * first, Coordinate * last)
{
  return WithStencil(buffer, [&](const auto & stencil) HWY_ATTR { return stencil.Sweep(rule, first, last); });
}

void
Place(const ResidualBuffer & buffer, std::int64_t offset, int atom, float factor)
{
  return WithStencil(buffer, [&](const auto & stencil) HWY_ATTR { return stencil.Place(offset, atom, factor); });
}

float
Correlate(const ResidualBuffer & buffer, std::int64_t offset, int atom)
{
  return WithStencil(buffer, [&](const auto & stencil) HWY_ATTR { return stencil.Correlate(offset, atom); });
}
} // namespace dicodile::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dicodile
{
PaddedAtoms::PaddedAtoms(const Dictionary & dictionary)
  : rowLength(dictionary.atomSize[0] * dictionary.channels)
  , rows(dictionary.atomSize[1])
  , slices(dictionary.atomSize[2])
{
  // Short rows would lose more to their padding than wider vectors gain.
  const int length = rowLength;
  rowLength = RoundUp(length, length <= 24 ? 8 : 16);
  atomLength = rowLength * rows * slices;
  values = Buffer::Zeros(static_cast<std::size_t>(atomLength) * dictionary.atoms);
  for (std::size_t row = 0; row * length < dictionary.values.size(); ++row)
  {
    std::copy_n(&dictionary.values[row * length], length, values.Data() + row * rowLength);
  }
}

namespace loops
{
HWY_EXPORT(Sweep);
HWY_EXPORT(Place);
HWY_EXPORT(Correlate);

Swept
Sweep(const ResidualBuffer & buffer, const SweepRule & rule, Coordinate * first, Coordinate * last)
{
  return HWY_DYNAMIC_DISPATCH(Sweep)(buffer, rule, first, last);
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
