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
  /** The factor on the length of atoms and blurs along each axis: 0 across thick slices, and 2 if it is oversampled. */
  Index stretch = Ones;
  /** Whether the variance changes little within an atom. */
  bool isVarianceSmooth = false;
  /** Whether it is a first estimate of a noisy image, and so still in units of the noise. */
  bool isPilot = false;

  /** Its size, but 1 along an axis that atoms do not span. */
  [[nodiscard]] Index
  Shape() const
  {
    return PerAxis([&](int axis) { return stretch[axis] > 0 ? pixels.box.Size()[axis] : 1; });
  }

  [[nodiscard]] Lengths
  Stretched(double length) const
  {
    return { length * stretch[0], length * stretch[1], length * stretch[2] };
  }

  /** The variance's root over a box, or 1 if there is none. */
  [[nodiscard]] Image
  Deviations(const Box & box) const;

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
