#ifndef dicodile_FourierLoops_h
#define dicodile_FourierLoops_h

#include "kernels/Loops.h"

#include <vector>

namespace dicodile
{
/** A tile's real and imaginary parts, as two arrays that follow each other. Rows are padded to whole vectors. */
struct Planes
{
  /** For the first `part` places of a tile. */
  Planes(const Index & part, const Index & tileSize);

  Index size{};
  /** The first axis on which the tile is longer than 1 has adjacent values. */
  std::array<std::size_t, MaximumAxes> strides{};
  /** Of one of the two. */
  std::size_t length = 0;

  [[nodiscard]] std::size_t
  At(const Index & at) const
  {
    return at[0] * strides[0] + at[1] * strides[1] + at[2] * strides[2];
  }

  /** How its first `part` places lie. */
  [[nodiscard]] loops::Rows
  RowsOf(const Index & part) const
  {
    return { part, strides[1], strides[2] };
  }

  /** The inverse of At. */
  [[nodiscard]] Index
  IndexAt(std::uint32_t place) const
  {
    Index at{};
    for (int axis = MaximumAxes - 1; axis >= 0; --axis)
    {
      if (const auto stride = static_cast<std::uint32_t>(strides[axis]); size[axis] > 1)
      {
        at[axis] = static_cast<int>(place / stride);
        place %= stride;
      }
    }
    return at;
  }
};

/** The vector loops of the Fourier transform. Each lane holds another line of the tile, and real and imaginary parts
 * lie in separate vectors, so that a butterfly needs no shuffle. */
namespace loops
{
inline constexpr std::array Radices{ 2, 3, 4, 5, 6, 8, 10, 12, 16 };

/** One round of butterflies of the Cooley-Tukey method, in place. */
struct FourierStep
{
  int radix;
  /** The length of the transforms that it joins. */
  int span;
  /** Cosine and sine, for each place but the first within `span` and each leg but the first. */
  std::vector<float> twiddles;
};

struct FourierAxis
{
  int                      length = 1;
  std::vector<FourierStep> steps;
};

/** A tile is transformed along x with the other axes in the lanes, transposed, and then transformed along the others
 * with x in the lanes. Frequencies stay in the order that the butterflies leave them in, since products need no other.
 */
struct FourierPlan
{
  int lanes = 0;
  /** How many of the tile's first axes have length 1, and are left out. */
  int         leftOut = 0;
  FourierAxis first;
  /** If y and z cannot fill the lanes, x is folded into rows of `first.length`: Bailey's four-step method. These are
   * the rows, y and z. */
  std::array<FourierAxis, MaximumAxes> others;
  /** The twiddles between the two halves of a folded x, laid out like a spectrum. */
  std::vector<float> foldTwiddles;
  /** Where each place on the other axes lies among the transposed vectors, in floats. */
  std::array<std::size_t, MaximumAxes> strides{};
  std::vector<std::uint32_t>           offsets;
  /** From one vector's width of x to the next. */
  std::size_t blockStride = 0;
};

/** Of the vector unit in use. */
int
FourierLanes();

/** Transforms the planes, and zeros beyond them, into channel `channel` of the spectra of `channels`. */
void
TransformPlanes(const FourierPlan & plan,
                const Planes &      layout,
                const float *       planes,
                float *             spectra,
                int                 channel,
                int                 channels,
                float *             scratch);

/** Transforms the sum over the channels of conj(a) * b, as far as the planes reach. */
void
TransformProducts(const FourierPlan & plan,
                  const float *       a,
                  const float *       b,
                  int                 channels,
                  const Planes &      layout,
                  float *             planes,
                  float *             scratch);
} // namespace loops
} // namespace dicodile

#endif
