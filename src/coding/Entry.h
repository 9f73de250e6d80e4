#ifndef dicodile_Entry_h
#define dicodile_Entry_h

#include "kernels/Code.h"

namespace dicodile
{
/** One coordinate of the working set. */
struct Entry
{
  Index corner;
  int   atom;
  /** The atom's correlation with the residual. */
  float correlation;
  float value;
};

/** A coordinate after a descent: its value, and by how much that changed. */
struct CoordinateChange
{
  Index corner;
  int   atom;
  float value;
  float step;
};

/** The coordinates that a refresh looks at, and that may therefore move. */
enum class Scope : std::uint8_t
{
  All,
  /** All but those of empty tiles whose correlations were lately far below lambda. It proves nothing. */
  Likely,
  /** Those that are not zero. */
  Support
};

struct Penalty
{
  /** 0 for a refit. */
  float lambda;
  bool  positive;
  Scope scope = Scope::All;

  /** A beta between this and lambda makes the coordinate zero. */
  [[nodiscard]] float
  Lowest() const
  {
    return positive ? -3e38F : -lambda;
  }

  [[nodiscard]] float
  Strength(float beta) const
  {
    return positive ? beta : std::max(beta, -beta);
  }

  /** How far the entry's value is from its best, times the atom's squared norm. */
  [[nodiscard]] float
  Violation(const Entry & entry, float energy) const
  {
    const float step = entry.correlation - std::clamp(entry.correlation + entry.value * energy, Lowest(), lambda);
    return std::max(step, -step);
  }
};
} // namespace dicodile

#endif
