#include "kernels/Loops.h"

#include <cmath>

#include "kernels/Targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/Loops.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dicodile::loops::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, Padding> d;

void
AddScaled(float * target, const Rows & targetRows, float factor, const float * source, const Rows & sourceRows)
{
  const auto [length, rows, slices] = targetRows.size;
  const int  lanes = static_cast<int>(Lanes(d));
  const auto factors = Set(d, factor);
  for (int z = 0; z < slices; ++z)
  {
    float *       to = target + z * targetRows.sliceStride;
    const float * from = source + z * sourceRows.sliceStride;
    for (int y = 0; y < rows; ++y, to += targetRows.rowStride, from += sourceRows.rowStride)
    {
      if (length < lanes)
      {
        for (int x = 0; x < length; ++x)
        {
          to[x] += factor * from[x];
        }
        continue;
      }
      // The last vector may overlap the one before it, so it is read before that one is written.
      const int  last = length - lanes;
      const auto tail = MulAdd(factors, LoadU(d, from + last), LoadU(d, to + last));
      for (int x = 0; x < last; x += lanes)
      {
        StoreU(MulAdd(factors, LoadU(d, from + x), LoadU(d, to + x)), d, to + x);
      }
      StoreU(tail, d, to + last);
    }
  }
}

float
Dot(const float * a, const Rows & aRows, const float * b, const Rows & bRows)
{
  const auto [length, rows, slices] = aRows.size;
  const int lanes = static_cast<int>(Lanes(d));
  auto      even = Zero(d);
  auto      odd = Zero(d);
  float     rest = 0;
  for (int z = 0; z < slices; ++z)
  {
    for (int y = 0; y < rows; ++y)
    {
      const float * left = a + z * aRows.sliceStride + y * aRows.rowStride;
      const float * right = b + z * bRows.sliceStride + y * bRows.rowStride;
      int           x = 0;
      for (; x + lanes <= length; x += lanes)
      {
        const auto sum = MulAdd(LoadU(d, left + x), LoadU(d, right + x), even);
        even = odd;
        odd = sum;
      }
      if (x > 0 && x < length)
      {
        // The last vector overlaps the one before it, whose lanes are left out.
        const auto fresh = IfThenZeroElse(FirstN(d, x + lanes - length), LoadU(d, left + length - lanes));
        odd = MulAdd(fresh, LoadU(d, right + length - lanes), odd);
        continue;
      }
      for (; x < length; ++x)
      {
        rest += left[x] * right[x];
      }
    }
  }
  return GetLane(SumOfLanes(d, hn::Add(even, odd))) + rest;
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
  for (int row = 0; row < rank; ++row)
  {
    HWY_NAMESPACE::AddScaled(values, rows, -components[row], basis + row * length, rows);
  }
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
SumConjugateProducts(float * target, const float * a, const float * b, int terms, std::size_t length)
{
#if HWY_TARGET == HWY_SCALAR
  std::fill_n(target, length, 0.0F);
  for (std::size_t first = 0; first < terms * length; first += length)
  {
    for (std::size_t i = 0, at = first; i < length; i += 2, at += 2)
    {
      target[i] += a[at] * b[at] + a[at + 1] * b[at + 1];
      target[i + 1] += a[at] * b[at + 1] - a[at + 1] * b[at];
    }
  }
#else
  const auto signs = OddEven(Set(d, -1.0F), Set(d, 1.0F));
  for (std::size_t i = 0; i < length; i += Lanes(d))
  {
    auto byReal = Zero(d);
    auto byImaginary = Zero(d);
    for (std::size_t at = i; at < terms * length; at += length)
    {
      const auto left = LoadU(d, a + at);
      const auto right = LoadU(d, b + at);
      byReal = MulAdd(DupEven(left), right, byReal);
      byImaginary = MulAdd(DupOdd(left), right, byImaginary);
    }
    StoreU(MulAdd(signs, Reverse2(d, byImaginary), byReal), d, target + i);
  }
#endif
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
} // namespace dicodile::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dicodile::loops
{
HWY_EXPORT(AddScaled);
HWY_EXPORT(Dot);
HWY_EXPORT(CopyScaled);
HWY_EXPORT(SumOfProducts);
HWY_EXPORT(SplitOff);
HWY_EXPORT(FindRange);
HWY_EXPORT(SumConjugateProducts);
HWY_EXPORT(KeepStrongest);
HWY_EXPORT(ListStronger);

void
AddScaled(float * target, const Rows & targetRows, float factor, const float * source, const Rows & sourceRows)
{
  HWY_DYNAMIC_DISPATCH(AddScaled)(target, targetRows, factor, source, sourceRows);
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
SumConjugateProducts(float * target, const float * a, const float * b, int terms, std::size_t length)
{
  HWY_DYNAMIC_DISPATCH(SumConjugateProducts)(target, a, b, terms, length);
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
} // namespace dicodile::loops
#endif
