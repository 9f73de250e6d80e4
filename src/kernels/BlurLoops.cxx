// Compiled without fused multiplications.
#include "kernels/BlurLoops.h"

#include "kernels/Targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/BlurLoops.cxx"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dicodile::loops::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/** Four vectors at a time, so that the sums do not wait for each other. */
template <typename TValue>
void
ConvolveAny(const TValue * weights,
            std::size_t    taps,
            const TValue * padded,
            std::ptrdiff_t step,
            TValue *       result,
            std::size_t    count)
{
  const hn::ScalableTag<TValue> d;
  const std::size_t             lanes = Lanes(d);
  std::size_t                   at = 0;
  for (; at + 4 * lanes <= count; at += 4 * lanes)
  {
    const TValue * before = padded + at;
    const TValue * after = before;
    auto           sum0 = LoadU(d, before);
    auto           sum1 = LoadU(d, before + lanes);
    auto           sum2 = LoadU(d, before + 2 * lanes);
    auto           sum3 = LoadU(d, before + 3 * lanes);
    const auto     twice0 = Add(sum0, sum0);
    const auto     twice1 = Add(sum1, sum1);
    const auto     twice2 = Add(sum2, sum2);
    const auto     twice3 = Add(sum3, sum3);
    for (std::size_t tap = 0; tap < taps; ++tap)
    {
      before -= step;
      after += step;
      const auto weight = Set(d, weights[tap]);
      sum0 = Add(sum0, Mul(weight, Sub(Add(LoadU(d, before), LoadU(d, after)), twice0)));
      sum1 = Add(sum1, Mul(weight, Sub(Add(LoadU(d, before + lanes), LoadU(d, after + lanes)), twice1)));
      sum2 = Add(sum2, Mul(weight, Sub(Add(LoadU(d, before + 2 * lanes), LoadU(d, after + 2 * lanes)), twice2)));
      sum3 = Add(sum3, Mul(weight, Sub(Add(LoadU(d, before + 3 * lanes), LoadU(d, after + 3 * lanes)), twice3)));
    }
    StoreU(sum0, d, result + at);
    StoreU(sum1, d, result + at + lanes);
    StoreU(sum2, d, result + at + 2 * lanes);
    StoreU(sum3, d, result + at + 3 * lanes);
  }
  for (; at < count; ++at)
  {
    const TValue * before = padded + at;
    const TValue * after = before;
    TValue         sum = padded[at];
    for (std::size_t tap = 0; tap < taps; ++tap)
    {
      before -= step;
      after += step;
      sum += weights[tap] * (*before + *after - 2 * padded[at]);
    }
    result[at] = sum;
  }
}

void
ConvolveFloats(const float *  weights,
               std::size_t    taps,
               const float *  padded,
               std::ptrdiff_t step,
               float *        result,
               std::size_t    count)
{
  ConvolveAny(weights, taps, padded, step, result, count);
}

void
ConvolveDoubles(const double * weights,
                std::size_t    taps,
                const double * padded,
                std::ptrdiff_t step,
                double *       result,
                std::size_t    count)
{
  ConvolveAny(weights, taps, padded, step, result, count);
}
} // namespace dicodile::loops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dicodile::loops
{
HWY_EXPORT(ConvolveFloats);
HWY_EXPORT(ConvolveDoubles);

void
Convolve(const float *  weights,
         std::size_t    taps,
         const float *  padded,
         std::ptrdiff_t step,
         float *        result,
         std::size_t    count)
{
  HWY_DYNAMIC_DISPATCH(ConvolveFloats)(weights, taps, padded, step, result, count);
}

void
Convolve(const double * weights,
         std::size_t    taps,
         const double * padded,
         std::ptrdiff_t step,
         double *       result,
         std::size_t    count)
{
  HWY_DYNAMIC_DISPATCH(ConvolveDoubles)(weights, taps, padded, step, result, count);
}
} // namespace dicodile::loops
#endif
