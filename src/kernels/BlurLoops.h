#ifndef dicodile_BlurLoops_h
#define dicodile_BlurLoops_h

#include <cstddef>

namespace dicodile::loops
{
/** Adds to each of `count` values, for each weight, that times its neighbours' differences from it, so that a constant
 * comes back exactly. The neighbours of the first weight are `step` away on both sides, and so on.
 *
 * The bits are the same on every processor: a checkpoint's fingerprint depends on them. */
void
Convolve(const float *  weights,
         std::size_t    taps,
         const float *  padded,
         std::ptrdiff_t step,
         float *        result,
         std::size_t    count);
void
Convolve(const double * weights,
         std::size_t    taps,
         const double * padded,
         std::ptrdiff_t step,
         double *       result,
         std::size_t    count);
} // namespace dicodile::loops

#endif
