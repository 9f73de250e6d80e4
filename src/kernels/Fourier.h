#ifndef dicodile_Fourier_h
#define dicodile_Fourier_h

#include "kernels/FourierLoops.h"

#include <functional>

namespace dicodile
{
/** The plan of the unnormalised complex transform of a tile, with the positive exponent. Threads may share it. */
class Fourier : public loops::FourierPlan
{
public:
  /** The shortest tile of one axis: a square of the widest vectors. */
  static constexpr int LeastLine = static_cast<int>(loops::Padding * loops::Padding);

  /** The size must be one that it suits. */
  explicit Fourier(const Index & size);

  /** In floats. It must start as zeros. */
  [[nodiscard]] std::size_t
  ScratchLength() const;

  /** The lengths that an axis may have, from `least` up to the first that is at least `most`. */
  static std::vector<int>
  GoodSizes(int least, int most);

  /** Whether a tile of such lengths can fill the widest vectors. */
  static bool
  Suits(const Index & size);

  /** Calls `visit` with sizes that suit, from `least` up to about `most`. There is at least one. */
  static void
  ForEachSize(const Index & least, const Index & most, const std::function<void(const Index &)> & visit);

  /** The quickest to transform of those that are at least this large. */
  static Index
  GoodSize(const Index & least);

  /** The expected nanoseconds of a transform to or from the first `extent` places of a tile. */
  static double
  Cost(const Index & size, const Index & extent);
};
} // namespace dicodile

#endif
