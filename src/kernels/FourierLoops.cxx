#include "kernels/FourierLoops.h"

#include "geometry/Grid.h"

#include "kernels/Targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/FourierLoops.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/Butterflies-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dicodile::loops::HWY_NAMESPACE
{
namespace fourier
{
/** The floats of one Complex. */
constexpr std::size_t Point = std::size_t{ 2 } * Width;

/** A spectrum is decimated in frequency, and comes back by the same steps reversed: decimated in time. */
enum class Towards : std::uint8_t
{
  Spectrum,
  Planes
};

template <int VRadix, bool VTurnsBefore, bool VTurnsAfter>
HWY_INLINE void
Join(float * first, std::size_t leg, const float * twiddles)
{
  const auto turned = [&](const Complex & z, int number, bool turns) HWY_ATTR {
    return turns && number > 0 ? Product(z, { Set(d, twiddles[2 * number - 2]), Set(d, twiddles[2 * number - 1]) }) : z;
  };
  std::array<Complex, VRadix> legs;
  Unrolled<VRadix>([&](auto at) HWY_ATTR { legs[at] = turned(LoadComplex(first + at * leg), at, VTurnsBefore); });
  legs = Butterfly<VRadix>(legs);
  Unrolled<VRadix>([&](auto at) HWY_ATTR { StoreComplex(turned(legs[at], at, VTurnsAfter), first + at * leg); });
}

template <int VRadix, Towards VTowards>
HWY_FLATTEN HWY_NOINLINE void
Step(const FourierStep & step, float * line, int length, std::size_t stride)
{
  const int         span = step.span;
  const float *     twiddles = step.twiddles.data();
  const std::size_t leg = span * stride;
  for (float * group = line; group < line + length * stride; group += VRadix * leg)
  {
    Join<VRadix, false, false>(group, leg, nullptr);
    for (int place = 1; place < span; ++place)
    {
      Join<VRadix, VTowards == Towards::Planes, VTowards == Towards::Spectrum>(
        group + place * stride, leg, twiddles + std::size_t{ 2 } * (VRadix - 1) * (place - 1));
    }
  }
}

template <Towards VTowards>
void
TransformLine(const FourierAxis & axis, float * line, std::size_t stride)
{
  for (std::size_t number = 0; number < axis.steps.size(); ++number)
  {
    const FourierStep & step = axis.steps[VTowards == Towards::Planes ? number : axis.steps.size() - 1 - number];
    Unrolled<Radices.size()>([&](auto choice) HWY_ATTR {
      if (constexpr int Radix = Radices[decltype(choice)::value]; step.radix == Radix)
      {
        Step<Radix, VTowards>(step, line, axis.length, stride);
      }
    });
  }
}

/** One transform's two stages, on the part of a tile that the planes hold. */
class Stages
{
public:
  Stages(const FourierPlan & plan, const Planes & layout, float * scratch)
    : m_Plan(plan)
    , m_Layout(layout)
    , m_RowLength(layout.size[plan.leftOut])
    , m_Blocks(DivideUp(std::min(m_RowLength, plan.first.length), Width))
    , m_Extent{ DivideUp(m_RowLength, plan.first.length), 1, 1 }
    , m_Strides{ static_cast<std::size_t>(plan.first.length), 0, 0 }
    , m_Line(scratch)
    , m_Transposed(scratch + RoundUp(plan.first.length, Width) * Point)
  {
    for (int axis = 1; axis + plan.leftOut < MaximumAxes; ++axis)
    {
      m_Extent[axis] = layout.size[axis + plan.leftOut];
      m_Strides[axis] = layout.strides[axis + plan.leftOut];
    }
  }

  HWY_FLATTEN void
  ToSpectrum(const float * planes, float * spectra, int channel, int channels) const
  {
    for (int block = 0; block < m_Blocks; ++block)
    {
      std::fill_n(Block(block), m_Plan.blockStride, 0.0F);
      ForEachVector(block, [&](float * point, std::size_t place) HWY_ATTR {
        StoreComplex({ Load(d, planes + place), Load(d, planes + m_Layout.length + place) }, point);
      });
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        TransformAlong<Towards::Spectrum>(axis, block);
      }
    }
    const std::size_t length = m_Plan.first.length * Point;
    for (std::size_t column = 0; column < Columns(); ++column)
    {
      std::fill(m_Line + m_Blocks * Width * Point, m_Transposed, 0.0F);
      ForEachSquare(column, [](float * inLine, const float * inBlock, const std::uint32_t * offsets) HWY_ATTR {
        Transpose([&](int row) HWY_ATTR { return Load(d, inBlock + offsets[row]); },
                  [&](int row, const Vector & vector) HWY_ATTR { Store(vector, d, inLine + row * Point); });
      });
      Fold(column);
      TransformLine<Towards::Spectrum>(m_Plan.first, m_Line, Point);
      for (std::size_t point = 0; point < length; point += Point)
      {
        StoreComplex(LoadComplex(m_Line + point), spectra + (column * length + point) * channels + channel * Point);
      }
    }
  }

  HWY_FLATTEN void
  FromProducts(const float * a, const float * b, int channels, float * planes) const
  {
    const std::size_t length = m_Plan.first.length * Point;
    for (std::size_t column = 0; column < Columns(); ++column)
    {
      Multiply(a + column * channels * length, b + column * channels * length, channels, length);
      TransformLine<Towards::Planes>(m_Plan.first, m_Line, Point);
      Fold(column);
      ForEachSquare(column, [](const float * inLine, float * inBlock, const std::uint32_t * offsets) HWY_ATTR {
        Transpose([&](int row) HWY_ATTR { return Load(d, inLine + row * Point); },
                  [&](int row, const Vector & vector) HWY_ATTR { Store(vector, d, inBlock + offsets[row]); });
      });
    }
    float * const imaginary = planes + m_Layout.length;
    for (int block = 0; block < m_Blocks; ++block)
    {
      for (int axis = MaximumAxes - 1; axis >= 0; --axis)
      {
        TransformAlong<Towards::Planes>(axis, block);
      }
      ForEachVector(block, [&](const float * point, std::size_t place) HWY_ATTR {
        Store(Load(d, point), d, planes + place);
        Store(Load(d, point + Width), d, imaginary + place);
      });
    }
  }

private:
  /** A column has as many places on the other axes as there are lanes. */
  [[nodiscard]] std::size_t
  Columns() const
  {
    return m_Plan.offsets.size() / Width;
  }

  /** A block has as many places on x as there are lanes. */
  [[nodiscard]] float *
  Block(int block) const
  {
    return m_Transposed + block * m_Plan.blockStride;
  }

  void
  Multiply(const float * a, const float * b, int channels, std::size_t length) const
  {
    float * const line = m_Line;
    for (std::size_t point = 0; point < length; point += Point)
    {
      Complex byReal{ Zero(d), Zero(d) };
      Complex byImaginary = byReal;
      for (int channel = 0; channel < channels; ++channel, a += Point, b += Point)
      {
        const Complex left = LoadComplex(a);
        const Complex right = LoadComplex(b);
        byReal = { MulAdd(left.real, right.real, byReal.real), MulAdd(left.real, right.imaginary, byReal.imaginary) };
        byImaginary = { MulAdd(left.imaginary, right.imaginary, byImaginary.real),
                        NegMulAdd(left.imaginary, right.real, byImaginary.imaginary) };
      }
      StoreComplex(Sum(byReal, byImaginary), line + point);
    }
  }

  void
  Fold(std::size_t column) const
  {
    const std::size_t length = m_Plan.foldTwiddles.size() / Columns();
    const float *     twiddles = m_Plan.foldTwiddles.data() + column * length;
    float * const     line = m_Line;
    for (std::size_t at = 0; at < length; at += Point)
    {
      StoreComplex(Product(LoadComplex(line + at), { LoadU(d, twiddles + at), LoadU(d, twiddles + at + Width) }),
                   line + at);
    }
  }

  /** Calls `visit(in the line, in a block, offsets there)` for each square of real or imaginary parts. */
  template <typename TVisitor>
  void
  ForEachSquare(std::size_t column, const TVisitor & visit) const
  {
    for (int square = 0; square < 2 * m_Blocks; ++square)
    {
      const int part = square % 2 * Width;
      visit(m_Line + square / 2 * Width * Point + part, Block(square / 2) + part, &m_Plan.offsets[column * Width]);
    }
  }

  /** On the slower axes, which are still in space, only the lines that meet the planes. */
  template <Towards VTowards>
  void
  TransformAlong(int axis, int block) const
  {
    if (m_Plan.others[axis].length > 1)
    {
      const Index lines =
        PerAxis([&](int other) { return other < axis ? m_Plan.others[other].length : m_Extent[other]; });
      const int u = axis == 0 ? 1 : 0;
      const int v = axis == 2 ? 1 : 2;
      for (int slow = 0; slow < lines[v]; ++slow)
      {
        for (int fast = 0; fast < lines[u]; ++fast)
        {
          TransformLine<VTowards>(m_Plan.others[axis],
                                  Block(block) + slow * m_Plan.strides[v] + fast * m_Plan.strides[u],
                                  m_Plan.strides[axis]);
        }
      }
    }
  }

  /** Calls `visit(a point of the block, its place in a plane)`. */
  template <typename TVisitor>
  void
  ForEachVector(int block, const TVisitor & visit) const
  {
    const Index extent{ DivideUp(m_RowLength - block * Width, m_Plan.first.length), m_Extent[1], m_Extent[2] };
    // The longer of the rows and y is the inner loop.
    const int         inner = extent[0] > extent[1] ? 0 : 1;
    const std::size_t pointStride = m_Plan.strides[inner];
    const std::size_t placeStride = m_Strides[inner];
    for (int z = 0; z < extent[2]; ++z)
    {
      for (int outer = 0; outer < extent[1 - inner]; ++outer)
      {
        float *     point = Block(block) + z * m_Plan.strides[2] + outer * m_Plan.strides[1 - inner];
        std::size_t place = block * Width + z * m_Strides[2] + outer * m_Strides[1 - inner];
        for (int left = extent[inner]; left > 0; --left, point += pointStride, place += placeStride)
        {
          visit(point, place);
        }
      }
    }
  }

  const FourierPlan & m_Plan;
  const Planes &      m_Layout;
  int                 m_RowLength;
  int                 m_Blocks;
  /** Of the planes, on the plan's other axes. */
  Index                                m_Extent;
  std::array<std::size_t, MaximumAxes> m_Strides;
  float *                              m_Line;
  float *                              m_Transposed;
};
} // namespace fourier

int
FourierLanes()
{
  return fourier::Width;
}

void
TransformPlanes(const FourierPlan & plan,
                const Planes &      layout,
                const float *       planes,
                float *             spectra,
                int                 channel,
                int                 channels,
                float *             scratch)
{
  fourier::Stages(plan, layout, scratch).ToSpectrum(planes, spectra, channel, channels);
}

void
TransformProducts(const FourierPlan & plan,
                  const float *       a,
                  const float *       b,
                  int                 channels,
                  const Planes &      layout,
                  float *             planes,
                  float *             scratch)
{
  fourier::Stages(plan, layout, scratch).FromProducts(a, b, channels, planes);
}
} // namespace dicodile::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dicodile::loops
{
HWY_EXPORT(FourierLanes);
HWY_EXPORT(TransformPlanes);
HWY_EXPORT(TransformProducts);

int
FourierLanes()
{
  return HWY_DYNAMIC_DISPATCH(FourierLanes)();
}

void
TransformPlanes(const FourierPlan & plan,
                const Planes &      layout,
                const float *       planes,
                float *             spectra,
                int                 channel,
                int                 channels,
                float *             scratch)
{
  HWY_DYNAMIC_DISPATCH(TransformPlanes)(plan, layout, planes, spectra, channel, channels, scratch);
}

void
TransformProducts(const FourierPlan & plan,
                  const float *       a,
                  const float *       b,
                  int                 channels,
                  const Planes &      layout,
                  float *             planes,
                  float *             scratch)
{
  HWY_DYNAMIC_DISPATCH(TransformProducts)(plan, a, b, channels, layout, planes, scratch);
}
} // namespace dicodile::loops
#endif
