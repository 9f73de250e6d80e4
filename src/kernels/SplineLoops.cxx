#include "kernels/SplineLoops.h"

#include "kernels/Targets.h"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/SplineLoops.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dicodile::loops::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

// Both loops take the widest vectors that fit, and let the last one overlap the one before it.

/** The lanes hold inner values. */
template <std::size_t VMostLanes>
void
ApplyAcrossRows(const SplinePass & pass, const float * from, float * to, std::size_t lines, std::size_t inner)
{
  const hn::CappedTag<float, VMostLanes> d;
  if constexpr (VMostLanes > 1)
  {
    if (inner < Lanes(d))
    {
      return ApplyAcrossRows<VMostLanes / 2>(pass, from, to, lines, inner);
    }
  }
  for (std::size_t line = 0; line < lines; ++line, from += pass.inputs * inner)
  {
    for (int output = 0; output < pass.outputs; ++output, to += inner)
    {
      const SplinePass::Tap tap = pass.taps[output];
      for (std::size_t next = 0; next < inner; next += Lanes(d))
      {
        const std::size_t at = std::min(next, inner - Lanes(d));
        const float *     in = from + tap.first * inner + at;
        auto              sum = Mul(Set(d, tap.weights[0]), LoadU(d, in));
        for (std::size_t term = 1; term < tap.weights.size(); ++term)
        {
          sum = MulAdd(Set(d, tap.weights[term]), LoadU(d, in + term * inner), sum);
        }
        StoreU(sum, d, to + at);
      }
    }
  }
}

/** The lanes hold outputs. Their taps are laid out as a small dense matrix, so that no value need be gathered. */
template <std::size_t VMostLanes>
void
ApplyAlongRows(const SplinePass & pass, const float * from, float * to, std::size_t lines)
{
  const hn::CappedTag<float, VMostLanes> d;
  const auto                             lanes = static_cast<int>(Lanes(d));
  if constexpr (VMostLanes > 1)
  {
    if (pass.outputs < lanes)
    {
      return ApplyAlongRows<VMostLanes / 2>(pass, from, to, lines);
    }
  }
  thread_local std::vector<float> storage;
  for (int next = 0; next < pass.outputs; next += lanes)
  {
    const int               output = std::min(next, pass.outputs - lanes);
    const SplinePass::Tap * taps = pass.taps + output;
    const int               reach = taps[lanes - 1].first + 4 - taps[0].first;
    storage.assign(static_cast<std::size_t>(reach) * lanes, 0);
    float * const matrix = storage.data();
    for (int lane = 0; lane < lanes; ++lane)
    {
      for (int term = 0; term < 4; ++term)
      {
        matrix[(taps[lane].first - taps[0].first + term) * lanes + lane] = taps[lane].weights[term];
      }
    }
    // Four lines at a time, so that the sums do not wait for each other. The last line stands in for those after it.
    for (std::size_t line = 0; line < lines; line += 4)
    {
      const auto lineOf = [&](std::size_t step) { return std::min(line + step, lines - 1); };
      const auto inputOf = [&](std::size_t step) { return from + lineOf(step) * pass.inputs + taps[0].first; };
      const std::array<const float *, 4> in{ inputOf(0), inputOf(1), inputOf(2), inputOf(3) };
      auto                               sum0 = Zero(d);
      auto                               sum1 = sum0;
      auto                               sum2 = sum0;
      auto                               sum3 = sum0;
      for (int input = 0; input < reach; ++input)
      {
        const auto weights = LoadU(d, &matrix[input * lanes]);
        sum0 = MulAdd(weights, Set(d, in[0][input]), sum0);
        sum1 = MulAdd(weights, Set(d, in[1][input]), sum1);
        sum2 = MulAdd(weights, Set(d, in[2][input]), sum2);
        sum3 = MulAdd(weights, Set(d, in[3][input]), sum3);
      }
      StoreU(sum0, d, to + lineOf(0) * pass.outputs + output);
      StoreU(sum1, d, to + lineOf(1) * pass.outputs + output);
      StoreU(sum2, d, to + lineOf(2) * pass.outputs + output);
      StoreU(sum3, d, to + lineOf(3) * pass.outputs + output);
    }
  }
}

void
ApplyPass(const SplinePass & pass, const float * from, float * to, std::size_t lines, std::size_t inner)
{
  if (inner > 1)
  {
    ApplyAcrossRows<16>(pass, from, to, lines, inner);
  }
  else
  {
    // The matrix is banded, so wider vectors would only multiply more zeros.
    ApplyAlongRows<8>(pass, from, to, lines);
  }
}
} // namespace dicodile::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dicodile::loops
{
HWY_EXPORT(ApplyPass);

void
SplinePass::Apply(const float * from, float * to, std::size_t lines, std::size_t inner) const
{
  HWY_DYNAMIC_DISPATCH(ApplyPass)(*this, from, to, lines, inner);
}

void
SplinePass::AddTransposed(const float * __restrict from,
                          float * __restrict to,
                          std::size_t lines,
                          std::size_t inner) const
{
  for (std::size_t line = 0; line < lines; ++line)
  {
    for (int output = 0; output < outputs; ++output, from += inner)
    {
      float * out = to + (line * inputs + taps[output].first) * inner;
      for (const float weight : taps[output].weights)
      {
        for (std::size_t at = 0; at < inner; ++at)
        {
          *out++ += weight * from[at];
        }
      }
    }
  }
}
} // namespace dicodile::loops
#endif
