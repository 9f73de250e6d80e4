#ifndef dicodile_restoration_NormalisedImage_h
#define dicodile_restoration_NormalisedImage_h

#include "jobs/restore/Executor.h"

namespace dicodile::restoration
{
/** Pixels ready to be coded: in standard deviations of their channel's typical noise, or if clean of its detail. */
struct NormalisedImage : WeightedImage
{
  /** The pixels with their holes interpolated. */
  Image filled;
  bool  isNoisy = true;

  /** The weights of the solver's misfit: 0 at holes, and empty if there is no variance. Under them the noise of an
   * atom's correlation is 1 everywhere, so that one lambda suits all places. */
  [[nodiscard]] Image
  InverseDeviations() const;

  /** A Gaussian blur of `sigma` pixels, weighted by the precisions. In a noisy image the next coarser octaves undergo
   * local Wiener shrinkage, so that the blur is wider wherever the narrow one holds nothing but noise. */
  [[nodiscard]] Image
  Background(double sigma, const Poll & poll) const;
};
} // namespace dicodile::restoration

#endif
