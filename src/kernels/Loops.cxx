#include "kernels/Loops.h"

#include <cmath>
#include <limits>

#include "kernels/Targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/Loops.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace dicodile::loops::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, Padding> d;

/** Calls `use` with the widest vectors that a row of this length fills. */
template <typename TUse>
HWY_INLINE auto
WithVectorsFor(int length, const TUse & use)
{
  if (length >= 16)
  {
    return use(d);
  }
  if (length >= 8)
  {
    return use(hn::CappedTag<float, 8>());
  }
  return length >= 4 ? use(hn::CappedTag<float, 4>()) : use(hn::CappedTag<float, 1>());
}

/** target = combine(factor, source, target) */
template <typename TCombine>
HWY_INLINE void
Combine(float *          target,
        const Rows       targetRows,
        float            factor,
        const float *    source,
        const Rows       sourceRows,
        const TCombine & combine)
{
  constexpr int         RowsAhead = 4;
  constexpr int         CacheLine = 16;
  constexpr std::size_t Page = 1024;
  const bool            isScattered = sourceRows.rowStride > 2 * Page;
  WithVectorsFor(targetRows.size[0], [&](auto tag) HWY_ATTR {
    const auto [length, rows, slices] = targetRows.size;
    const int  lanes = static_cast<int>(Lanes(tag));
    const int  last = length - lanes;
    const auto factors = Set(tag, factor);
    for (int z = 0; z < slices && length > 0; ++z)
    {
      float *       to = target + z * targetRows.sliceStride;
      const float * from = source + z * sourceRows.sliceStride;
      for (int y = 0; y < rows; ++y, to += targetRows.rowStride, from += sourceRows.rowStride)
      {
        // The rows of a large image lie too far apart for the processor to fetch the next by itself.
        for (int x = 0; isScattered && y + RowsAhead < rows && x < length; x += CacheLine)
        {
          hwy::Prefetch(from + RowsAhead * sourceRows.rowStride + x);
        }
        // The last vector may overlap the one before it, so it is read before that one is written.
        const auto tail = combine(factors, LoadU(tag, from + last), LoadU(tag, to + last));
        for (int x = 0; x < last; x += lanes)
        {
          StoreU(combine(factors, LoadU(tag, from + x), LoadU(tag, to + x)), tag, to + x);
        }
        StoreU(tail, tag, to + last);
      }
    }
  });
}

void
AddScaled(float * target, const Rows & targetRows, float factor, const float * source, const Rows & sourceRows)
{
  Combine(
    target, targetRows, factor, source, sourceRows, [](auto a, auto b, auto c) HWY_ATTR { return MulAdd(a, b, c); });
}

void
CopyScaledRows(float * target, const Rows & targetRows, float factor, const float * source, const Rows & sourceRows)
{
  Combine(target, targetRows, factor, source, sourceRows, [](auto a, auto b, auto) HWY_ATTR { return Mul(a, b); });
}

float
Dot(const float * a, const Rows & aRows, const float * b, const Rows & bRows)
{
  return WithVectorsFor(aRows.size[0], [&](auto tag) HWY_ATTR {
    const auto [length, rows, slices] = aRows.size;
    const int lanes = static_cast<int>(Lanes(tag));
    const int last = length - lanes;
    // The last vector overlaps the one before it, whose lanes are left out.
    const auto repeated = FirstN(tag, (lanes - length % lanes) % lanes);
    auto       even = Zero(tag);
    auto       odd = Zero(tag);
    const auto add = [&](auto left, auto right) HWY_ATTR {
      const auto sum = MulAdd(left, right, even);
      even = odd;
      odd = sum;
    };
    for (int z = 0; z < slices && length > 0; ++z)
    {
      const float * left = a + z * aRows.sliceStride;
      const float * right = b + z * bRows.sliceStride;
      for (int y = 0; y < rows; ++y, left += aRows.rowStride, right += bRows.rowStride)
      {
        for (int x = 0; x < last; x += lanes)
        {
          add(LoadU(tag, left + x), LoadU(tag, right + x));
        }
        add(IfThenZeroElse(repeated, LoadU(tag, left + last)), LoadU(tag, right + last));
      }
    }
    return GetLane(SumOfLanes(tag, hn::Add(even, odd)));
  });
}

void
CopyScaled(float * target, float factor, const float * source, std::size_t count)
{
  std::size_t i = 0;
  for (; i + Lanes(d) <= count; i += Lanes(d))
  {
    StoreU(Mul(Set(d, factor), LoadU(d, source + i)), d, target + i);
  }
  for (; i < count; ++i)
  {
    target[i] = factor * source[i];
  }
}

double
SumOfProducts(const float * a, const float * b, std::size_t count)
{
  // Short runs in float, summed in double: the error does not grow with the count.
  constexpr std::size_t Run = 256;
  double                total = 0;
  for (std::size_t first = 0; first < count; first += Run)
  {
    const Rows rows{ { static_cast<int>(std::min(Run, count - first)), 1, 1 }, 0, 0 };
    total += HWY_NAMESPACE::Dot(a + first, rows, b + first, rows);
  }
  return total;
}

void
SplitOff(float * values, int length, const float * basis, int rank, float * components)
{
  const Rows rows{ { length, 1, 1 }, 0, 0 };
  for (int row = 0; row < rank; ++row)
  {
    components[row] = HWY_NAMESPACE::Dot(values, rows, basis + row * length, rows);
  }
  WithVectorsFor(length, [&](auto tag) HWY_ATTR {
    const auto rest = [&](int x) HWY_ATTR {
      auto left = LoadU(tag, values + x);
      for (std::ptrdiff_t row = 0; row < rank; ++row)
      {
        left = NegMulAdd(Set(tag, components[row]), LoadU(tag, basis + row * length + x), left);
      }
      return left;
    };
    const int  last = length - static_cast<int>(Lanes(tag));
    const auto tail = rest(last);
    for (int x = 0; x < last; x += static_cast<int>(Lanes(tag)))
    {
      StoreU(rest(x), tag, values + x);
    }
    StoreU(tail, tag, values + last);
  });
}

Range
FindRange(const float * values, std::size_t count)
{
  auto        largest = Zero(d);
  auto        anyNaN = FirstN(d, 0);
  std::size_t i = 0;
  for (; i + Lanes(d) <= count; i += Lanes(d))
  {
    const auto value = LoadU(d, values + i);
    anyNaN = Or(anyNaN, IsNaN(value));
    largest = Max(largest, IfThenZeroElse(IsNaN(value), Abs(value)));
  }
  Range range{ GetLane(MaxOfLanes(d, largest)), !AllFalse(d, anyNaN) };
  for (; i < count; ++i)
  {
    range.hasNaN = range.hasNaN || std::isnan(values[i]);
    range.largest = std::fmax(range.largest, std::abs(values[i]));
  }
  return range;
}

void
KeepStrongest(float * best, float * labels, const float * values, float label, bool positive, std::size_t length)
{
  const auto ignoredSign = Set(d, positive ? 0.0F : -0.0F);
  const auto newLabel = Set(d, label);
  for (std::size_t i = 0; i < length; i += Lanes(d))
  {
    const auto value = LoadU(d, values + i);
    const auto before = LoadU(d, best + i);
    const auto stronger = Gt(AndNot(ignoredSign, value), Abs(before));
    StoreU(IfThenElse(stronger, value, before), d, best + i);
    StoreU(IfThenElse(stronger, newLabel, LoadU(d, labels + i)), d, labels + i);
  }
}

std::size_t
ListStronger(Hit * hits, const float * values, const Rows & rows, float least, bool positive, int label)
{
  const auto [length, height, slices] = rows.size;
  const int  lanes = static_cast<int>(Lanes(d));
  const auto ignoredSign = Set(d, positive ? 0.0F : -0.0F);
  const auto threshold = Set(d, least);
  Hit *      next = hits;
  for (int z = 0; z < slices; ++z)
  {
    for (int y = 0; y < height; ++y)
    {
      const std::size_t row = z * rows.sliceStride + y * rows.rowStride;
      // One word of flags for many vectors: a branch for each vector would often be mispredicted.
      for (int first = 0; first < length; first += 64)
      {
        const int     count = std::min(64, length - first);
        std::uint64_t flags = 0;
        for (int x = 0; x < count; x += lanes)
        {
          std::array<std::uint8_t, 8> bits{};
          StoreMaskBits(d, Gt(AndNot(ignoredSign, LoadU(d, values + row + first + x)), threshold), bits.data());
          flags |= (bits[0] | (std::uint64_t{ bits[1] } << 8U)) << static_cast<unsigned>(x);
        }
        for (flags &= ~std::uint64_t{ 0 } >> static_cast<unsigned>(64 - count); flags != 0; flags &= flags - 1)
        {
          const std::size_t place = row + first + hwy::Num0BitsBelowLS1Bit_Nonzero64(flags);
          *next++ = { static_cast<std::uint32_t>(place), label, values[place] };
        }
      }
    }
  }
  return next - hits;
}

ProximalSums
StepProximally(const ProximalRule & rule,
               const float *        values,
               float *              former,
               const Rows &         rows,
               const float *        correlations,
               const Rows &         correlationRows)
{
  const auto [length, height, slices] = rows.size;
  const auto momentum = Set(d, rule.momentum);
  const auto stepSize = Set(d, rule.stepSize);
  const auto lowest = Set(d, std::max(rule.stepSize * rule.lowest, std::numeric_limits<float>::lowest()));
  const auto highest = Set(d, rule.stepSize * rule.lambda);
  auto       l1Norm = Zero(d);
  auto       squares = Zero(d);
  auto       largest = Zero(d);
  for (int row = 0; row < height * slices; ++row)
  {
    const std::size_t first = row / height * rows.sliceStride + row % height * rows.rowStride;
    const float *     gradient =
      correlations + row / height * correlationRows.sliceStride + row % height * correlationRows.rowStride;
    for (int x = 0; x < length; x += static_cast<int>(Lanes(d)))
    {
      const auto inside = FirstN(d, std::min<std::size_t>(Lanes(d), length - x));
      const auto value = LoadU(d, values + first + x);
      const auto before = LoadU(d, former + first + x);
      const auto ahead = MulAdd(momentum, Sub(value, before), value);
      const auto moved = MulAdd(stepSize, LoadU(d, gradient + x), ahead);
      const auto next = Sub(moved, Min(Max(moved, lowest), highest));
      const auto step = IfThenElseZero(inside, Sub(next, ahead));
      StoreU(IfThenElse(inside, next, before), d, former + first + x);
      l1Norm = hn::Add(l1Norm, IfThenElseZero(inside, Abs(next)));
      squares = MulAdd(step, step, squares);
      largest = Max(largest, Abs(step));
    }
  }
  return { GetLane(SumOfLanes(d, l1Norm)), GetLane(SumOfLanes(d, squares)), GetLane(MaxOfLanes(d, largest)) };
}
} // namespace dicodile::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dicodile::loops
{
HWY_EXPORT(AddScaled);
HWY_EXPORT(CopyScaledRows);
HWY_EXPORT(Dot);
HWY_EXPORT(CopyScaled);
HWY_EXPORT(SumOfProducts);
HWY_EXPORT(SplitOff);
HWY_EXPORT(FindRange);
HWY_EXPORT(KeepStrongest);
HWY_EXPORT(ListStronger);
HWY_EXPORT(StepProximally);

void
AddScaled(float * target, const Rows & targetRows, float factor, const float * source, const Rows & sourceRows)
{
  HWY_DYNAMIC_DISPATCH(AddScaled)(target, targetRows, factor, source, sourceRows);
}

void
CopyScaledRows(float * target, const Rows & targetRows, float factor, const float * source, const Rows & sourceRows)
{
  HWY_DYNAMIC_DISPATCH(CopyScaledRows)(target, targetRows, factor, source, sourceRows);
}

float
Dot(const float * a, const Rows & aRows, const float * b, const Rows & bRows)
{
  return HWY_DYNAMIC_DISPATCH(Dot)(a, aRows, b, bRows);
}

void
CopyScaled(float * target, float factor, const float * source, std::size_t count)
{
  HWY_DYNAMIC_DISPATCH(CopyScaled)(target, factor, source, count);
}

double
SumOfProducts(const float * a, const float * b, std::size_t count)
{
  return HWY_DYNAMIC_DISPATCH(SumOfProducts)(a, b, count);
}

void
SplitOff(float * values, int length, const float * basis, int rank, float * components)
{
  HWY_DYNAMIC_DISPATCH(SplitOff)(values, length, basis, rank, components);
}

Range
FindRange(const float * values, std::size_t count)
{
  return HWY_DYNAMIC_DISPATCH(FindRange)(values, count);
}

void
KeepStrongest(float * best, float * labels, const float * values, float label, bool positive, std::size_t length)
{
  HWY_DYNAMIC_DISPATCH(KeepStrongest)(best, labels, values, label, positive, length);
}

std::size_t
ListStronger(Hit * hits, const float * values, const Rows & rows, float least, bool positive, int label)
{
  return HWY_DYNAMIC_DISPATCH(ListStronger)(hits, values, rows, least, positive, label);
}

ProximalSums
StepProximally(const ProximalRule & rule,
               const float *        values,
               float *              former,
               const Rows &         rows,
               const float *        correlations,
               const Rows &         correlationRows)
{
  return HWY_DYNAMIC_DISPATCH(StepProximally)(rule, values, former, rows, correlations, correlationRows);
}
} // namespace dicodile::loops
#endif
