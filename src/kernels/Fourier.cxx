#include "kernels/Fourier.h"

#include "geometry/Grid.h"

#include <cmath>
#include <complex>
#include <map>

namespace dicodile
{
namespace
{
/** The lanes of the widest vectors. Sizes do not follow the CPU, so that all ranks choose the same tiles. */
constexpr int Widest = static_cast<int>(loops::Padding);

int
LeadingOnes(const Index & size)
{
  return size[0] > 1 ? 0 : size[1] > 1 ? 1 : 2;
}

Index
WithoutFirst(int count, const Index & size)
{
  return PerAxis([&](int axis) { return axis + count < MaximumAxes ? size[axis + count] : 1; });
}

/** Into how many rows x must be folded for the other axes to fill the lanes, or 0 if no number will do. */
int
Folds(const Index & size)
{
  const int least = Widest / std::gcd(Widest, size[1] % Widest * (size[2] % Widest));
  if (least == 1 || size[0] % (least * Widest) != 0)
  {
    return least == 1 ? 1 : 0;
  }
  // Two halves of about the same length take the fewest steps.
  int folds = least;
  while (size[0] % (2 * folds * Widest) == 0 && std::int64_t{ 4 } * folds * folds <= size[0])
  {
    folds *= 2;
  }
  return folds;
}

/** The fewest radices whose product is `length`, and of those the most even. */
std::vector<int>
Factorised(int length)
{
  std::vector<int> radices;
  const double     steps = std::ceil(std::log(length) / std::log(loops::Radices.back()) - 1e-9);
  for (int left = length; left > 1; left /= radices.back())
  {
    // The factors 3 and 5 go first, while there are still twos to go with them.
    const double even = std::pow(left, 1 / std::max(1.0, steps - static_cast<double>(radices.size())));
    const int    odd = left % 5 == 0 ? 5 : left % 3 == 0 ? 3 : 1;
    radices.push_back(1);
    for (const int radix : loops::Radices)
    {
      if (left % radix == 0 && radix % odd == 0 && radices.back() < even - 1e-9)
      {
        radices.back() = radix;
      }
    }
  }
  return radices;
}

std::complex<double>
Root(std::int64_t part, std::int64_t whole)
{
  return std::polar(1.0, 2 * M_PI * static_cast<double>(part % whole) / static_cast<double>(whole));
}

loops::FourierAxis
PlanAxis(int length)
{
  loops::FourierAxis axis{ length, {} };
  int                span = 1;
  for (const int radix : Factorised(length))
  {
    std::vector<float> twiddles;
    for (int place = 1; place < span; ++place)
    {
      const std::complex<double> root = Root(place, std::int64_t{ span } * radix);
      std::complex<double>       power = root;
      for (int leg = 1; leg < radix; ++leg, power *= root)
      {
        twiddles.insert(twiddles.end(), { static_cast<float>(power.real()), static_cast<float>(power.imag()) });
      }
    }
    axis.steps.push_back({ radix, span, std::move(twiddles) });
    span *= radix;
  }
  return axis;
}

/** The butterflies leave the digits of a frequency reversed. */
int
FrequencyAt(const loops::FourierAxis & axis, int place)
{
  int frequency = 0;
  for (const loops::FourierStep & step : axis.steps)
  {
    frequency = frequency * step.radix + place / step.span % step.radix;
  }
  return frequency;
}

std::vector<float>
FoldTwiddles(const loops::FourierPlan & plan)
{
  const loops::FourierAxis & rows = plan.others[0];
  const std::size_t          length = plan.first.length;
  const std::size_t          lanes = plan.lanes;
  std::vector<float>         twiddles(rows.length > 1 ? 2 * length * plan.offsets.size() : 0);
  for (std::size_t place = 0; 2 * length * place < twiddles.size(); ++place)
  {
    const std::complex<double> root =
      Root(FrequencyAt(rows, static_cast<int>(place % rows.length)), std::int64_t{ plan.first.length } * rows.length);
    std::complex<double> power = 1;
    for (std::size_t x = 0; x < length; ++x, power *= root)
    {
      float * point = &twiddles[2 * lanes * (place / lanes * length + x) + place % lanes];
      point[0] = static_cast<float>(power.real());
      point[lanes] = static_cast<float>(power.imag());
    }
  }
  return twiddles;
}

/** Nanoseconds for each value along an axis, fitted to the Transform timings of benchmark/Kernels.cxx. */
double
PassCost(int length)
{
  constexpr double StepTime = 0.03;
  constexpr double HalvingTime = 0.013;
  constexpr double CallTime = 0.3;
  // Choosing a tile asks for the same few lengths thousands of times.
  thread_local std::map<int, double> costs{ { 1, 0 } };
  const auto [cost, isNew] = costs.try_emplace(length);
  if (isNew)
  {
    cost->second =
      (StepTime + CallTime / length) * static_cast<double>(Factorised(length).size()) + HalvingTime * std::log2(length);
  }
  return cost->second;
}
} // namespace

Planes::Planes(const Index & part, const Index & tileSize)
  : size(part)
  , length(1)
{
  for (int axis = LeadingOnes(tileSize); axis < MaximumAxes; ++axis)
  {
    strides[axis] = length;
    length = RoundUp(length * size[axis], loops::Padding);
  }
}

Fourier::Fourier(const Index & size)
{
  lanes = loops::FourierLanes();
  leftOut = LeadingOnes(size);
  Index     shape = WithoutFirst(leftOut, size);
  const int folds = Folds(shape);
  first = PlanAxis(shape[0] / folds);
  shape[0] = folds;

  // With a stride that is a large power of two, a line would crowd into one set of the cache.
  const std::size_t point = std::size_t{ 2 } * lanes;
  blockStride = point;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    others[axis] = PlanAxis(shape[axis]);
    strides[axis] = blockStride;
    blockStride *= shape[axis];
    blockStride += shape[axis] > 1 && blockStride % (4 * point) == 0 ? point : 0;
  }
  ForEachIndex({ {}, shape }, [&](const Index & at) {
    offsets.push_back(static_cast<std::uint32_t>(at[0] * strides[0] + at[1] * strides[1] + at[2] * strides[2]));
  });
  foldTwiddles = FoldTwiddles(*this);
}

std::size_t
Fourier::ScratchLength() const
{
  return DivideUp(first.length, lanes) * (std::size_t{ 2 } * lanes * lanes + blockStride);
}

std::vector<int>
Fourier::GoodSizes(int least, int most)
{
  std::vector<int> sizes;
  const auto       offer = [&](int size) {
    if (size >= least && (sizes.empty() || sizes.back() < most))
    {
      sizes.push_back(size);
    }
  };
  for (const int size : { 1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24 })
  {
    offer(size);
  }
  for (int power = 32; sizes.empty() || sizes.back() < most; power *= 2)
  {
    for (const int eighths : { 8, 9, 10, 12 })
    {
      offer(power / 8 * eighths);
    }
  }
  return sizes;
}

bool
Fourier::Suits(const Index & size)
{
  return Folds(WithoutFirst(LeadingOnes(size), size)) > 0;
}

void
Fourier::ForEachSize(const Index & least, const Index & most, const std::function<void(const Index &)> & visit)
{
  // With one long axis, a multiple of the lanes' square suits. With more, a multiple of the lanes on the second does.
  const int leading = LeadingOnes(most);
  const int second = leading + 1 + LeadingOnes(WithoutFirst(leading + 1, most));
  const int grown = second < MaximumAxes ? second : most[leading] > 1 ? leading : 0;
  const int multiple = second < MaximumAxes ? Widest : LeastLine;

  std::array<std::vector<int>, MaximumAxes> sizes;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    sizes[axis] = GoodSizes(least[axis], most[axis]);
  }
  while (sizes[grown].back() % multiple != 0)
  {
    sizes[grown].push_back(GoodSizes(sizes[grown].back() + 1, 0).front());
  }
  ForEachIndex({ {}, PerAxis([&](int axis) { return static_cast<int>(sizes[axis].size()); }) },
               [&](const Index & choice) {
                 if (const Index size = PerAxis([&](int axis) { return sizes[axis][choice[axis]]; }); Suits(size))
                 {
                   visit(size);
                 }
               });
}

Index
Fourier::GoodSize(const Index & least)
{
  Index best{};
  ForEachSize(least, PerAxis([&](int axis) { return least[axis] + least[axis] / 4; }), [&](const Index & size) {
    if (best == Index{} || Cost(size, least) < Cost(best, least))
    {
      best = size;
    }
  });
  return best;
}

double
Fourier::Cost(const Index & size, const Index & extent)
{
  // For the transposition and the copy to the planes, and for the twiddles of a folded x.
  constexpr double MoveTime = 0.15;
  constexpr double FoldTime = 0.1;

  const Index shape = WithoutFirst(LeadingOnes(size), size);
  const Index part = WithoutFirst(LeadingOnes(size), extent);
  const int   folds = Folds(shape);
  const int   row = shape[0] / folds;
  const auto  share = [&](int axis) { return static_cast<double>(part[axis]) / shape[axis]; };
  const auto  transposed = static_cast<double>(RoundUp(std::min(part[0], row), Widest)) / row;
  return static_cast<double>(Volume(size)) *
         (PassCost(row) + (folds > 1 ? FoldTime : 0) +
          transposed * (MoveTime + PassCost(shape[2]) + share(2) * (PassCost(shape[1]) + share(1) * PassCost(folds))));
}
} // namespace dicodile
