// Small Fourier transforms in registers. Included once for each vector unit, as Highway's own headers are.
#if defined(dicodile_Butterflies_inl_h) == defined(HWY_TARGET_TOGGLE)
#ifdef dicodile_Butterflies_inl_h
#undef dicodile_Butterflies_inl_h
#else
#define dicodile_Butterflies_inl_h
#endif

#include "kernels/Loops.h"

#include <hwy/highway.h>

#include <cmath>
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace dicodile::loops::HWY_NAMESPACE::fourier
{
namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, Padding> d;
constexpr int                           Width = static_cast<int>(MaxLanes(d));
using Vector = hn::Vec<decltype(d)>;

/** One complex number in each lane. In memory, the imaginary parts follow the real ones. */
struct Complex
{
  // An implicit constructor would be compiled without the target's features, which those of NEON's vectors need.
  Complex() = default;

  Vector real;
  Vector imaginary;
};

HWY_INLINE Complex
LoadComplex(const float * from)
{
  return { Load(d, from), Load(d, from + Width) };
}

HWY_INLINE void
StoreComplex(const Complex & z, float * to)
{
  Store(z.real, d, to);
  Store(z.imaginary, d, to + Width);
}

HWY_INLINE Complex
Sum(const Complex & a, const Complex & b)
{
  return { hn::Add(a.real, b.real), hn::Add(a.imaginary, b.imaginary) };
}

HWY_INLINE Complex
Difference(const Complex & a, const Complex & b)
{
  return { Sub(a.real, b.real), Sub(a.imaginary, b.imaginary) };
}

HWY_INLINE Complex
Product(const Complex & a, const Complex & b)
{
  return { NegMulAdd(a.imaginary, b.imaginary, Mul(a.real, b.real)),
           MulAdd(a.imaginary, b.real, Mul(a.real, b.imaginary)) };
}

/** a + factor * b */
HWY_INLINE Complex
PlusScaled(const Complex & a, float factor, const Complex & b)
{
  return { MulAdd(Set(d, factor), b.real, a.real), MulAdd(Set(d, factor), b.imaginary, a.imaginary) };
}

/** Writes a + factor * i * b and a - factor * i * b. */
HWY_INLINE void
PlusAndMinusI(const Complex & a, float factor, const Complex & b, Complex & plus, Complex & minus)
{
  const auto f = Set(d, factor);
  plus = { NegMulAdd(f, b.imaginary, a.real), MulAdd(f, b.real, a.imaginary) };
  minus = { MulAdd(f, b.imaginary, a.real), NegMulAdd(f, b.real, a.imaginary) };
}

template <typename TVisitor, int... VNumbers>
HWY_INLINE void
Unrolled(std::integer_sequence<int, VNumbers...>, const TVisitor & visit)
{
  (visit(std::integral_constant<int, VNumbers>()), ...);
}

/** Calls `visit` with each number below VCount as a constant, so that arrays of vectors stay in registers. */
template <int VCount, typename TVisitor>
HWY_INLINE void
Unrolled(const TVisitor & visit)
{
  Unrolled(std::make_integer_sequence<int, VCount>(), visit);
}

/** z * exp(2 pi i VPart / VWhole) */
template <int VPart, int VWhole>
HWY_INLINE Complex
Turned(const Complex & z)
{
  if constexpr (VPart == 0)
  {
    return z;
  }
  else if constexpr (4 * VPart == VWhole)
  {
    return { Neg(z.imaginary), z.real };
  }
  else
  {
    constexpr double Angle = 2 * M_PI * VPart / VWhole;
    return Product(z, { Set(d, static_cast<float>(std::cos(Angle))), Set(d, static_cast<float>(std::sin(Angle))) });
  }
}

/** The transform of VRadix numbers, with the positive exponent. */
template <int VRadix>
HWY_INLINE std::array<Complex, VRadix>
           Butterfly(const std::array<Complex, VRadix> & x)
{
  std::array<Complex, VRadix> y;
  if constexpr (VRadix == 2)
  {
    y = { Sum(x[0], x[1]), Difference(x[0], x[1]) };
  }
  else if constexpr (VRadix == 3)
  {
    const Complex sum = Sum(x[1], x[2]);
    y[0] = Sum(x[0], sum);
    PlusAndMinusI(PlusScaled(x[0], -0.5F, sum), std::sqrt(0.75F), Difference(x[1], x[2]), y[1], y[2]);
  }
  else if constexpr (VRadix == 4)
  {
    const auto even = Butterfly<2>({ x[0], x[2] });
    const auto odd = Butterfly<2>({ x[1], x[3] });
    y = { Sum(even[0], odd[0]),
          { Sub(even[1].real, odd[1].imaginary), hn::Add(even[1].imaginary, odd[1].real) },
          Difference(even[0], odd[0]),
          { hn::Add(even[1].real, odd[1].imaginary), Sub(even[1].imaginary, odd[1].real) } };
  }
  else if constexpr (VRadix == 5)
  {
    const auto cosine = [](int fifths) { return static_cast<float>(std::cos(0.4 * M_PI * fifths)); };
    const auto sine = [](int fifths) { return static_cast<float>(std::sin(0.4 * M_PI * fifths)); };
    const auto outer = Butterfly<2>({ x[1], x[4] });
    const auto inner = Butterfly<2>({ x[2], x[3] });
    y[0] = Sum(x[0], Sum(outer[0], inner[0]));
    Unrolled<2>([&](auto pair) HWY_ATTR {
      constexpr int K = decltype(pair)::value + 1;
      PlusAndMinusI(PlusScaled(PlusScaled(x[0], cosine(K), outer[0]), cosine(2 * K), inner[0]),
                    sine(K),
                    PlusScaled(outer[1], sine(2 * K) / sine(K), inner[1]),
                    y[K],
                    y[VRadix - K]);
    });
  }
  else
  {
    // Factors without a common divisor need no twiddles between them, in the order of Good and Thomas.
    constexpr int  P = VRadix > 8 && VRadix % 4 == 0 ? 4 : 2;
    constexpr int  Q = VRadix / P;
    constexpr bool Coprime = Q % 2 == 1;

    std::array<std::array<Complex, Q>, P> parts;
    Unrolled<P>([&](auto p) HWY_ATTR {
      Unrolled<Q>([&](auto q) HWY_ATTR { parts[p][q] = x[(P * q + (Coprime ? Q * p : p)) % VRadix]; });
      parts[p] = Butterfly<Q>(parts[p]);
    });
    Unrolled<Q>([&](auto q) HWY_ATTR {
      std::array<Complex, P> across;
      Unrolled<P>([&](auto p) HWY_ATTR {
        across[p] = Turned<Coprime ? 0 : decltype(p)::value * decltype(q)::value, VRadix>(parts[p][q]);
      });
      across = Butterfly<P>(across);
      Unrolled<P>([&](auto p) HWY_ATTR { y[q + Q * p] = across[Coprime ? (q + Q * p) % P : p]; });
    });
  }
  return y;
}

/** Transposes a square of vectors, each `from(row)`, and calls `to(row, vector)`. */
template <typename TSource, typename TTarget>
HWY_INLINE void
Transpose(const TSource & from, const TTarget & to)
{
  // The braces avoid an implicit constructor too.
  std::array<Vector, Width> rows{};
  Unrolled<Width>([&](auto row) HWY_ATTR { rows[row] = from(row); });
#if HWY_TARGET != HWY_SCALAR
  // Each round rotates the bits of an element's place by one.
  Unrolled<hwy::CeilLog2(Width)>([&](auto) HWY_ATTR {
    const std::array<Vector, Width> before = rows;
    Unrolled<Width / 2>([&](auto row) HWY_ATTR {
      rows[row] = ConcatEven(d, before[2 * row + 1], before[2 * row]);
      rows[row + Width / 2] = ConcatOdd(d, before[2 * row + 1], before[2 * row]);
    });
  });
#endif
  Unrolled<Width>([&](auto row) HWY_ATTR { to(row, rows[row]); });
}
} // namespace dicodile::loops::HWY_NAMESPACE::fourier
HWY_AFTER_NAMESPACE();

#endif
