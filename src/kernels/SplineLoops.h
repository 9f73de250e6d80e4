#ifndef dicodile_SplineLoops_h
#define dicodile_SplineLoops_h

#include <array>
#include <cstddef>

namespace dicodile::loops
{
/** One axis of the drawing of a cubic spline: each output is a weighted sum of four adjacent inputs. */
struct SplinePass
{
  struct Tap
  {
    int                  first;
    std::array<float, 4> weights;
  };

  int inputs;
  int outputs;
  /** One for each output. Their first inputs never fall. */
  const Tap * taps;

  /** From an array of lines x inputs x inner finite values to one of lines x outputs x inner. */
  void
  Apply(const float * from, float * to, std::size_t lines, std::size_t inner) const;

  /** The other way, adding to `to`. */
  void
  AddTransposed(const float * from, float * to, std::size_t lines, std::size_t inner) const;
};
} // namespace dicodile::loops

#endif
