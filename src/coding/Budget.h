#ifndef dicodile_Budget_h
#define dicodile_Budget_h

#include "dicodile/Allowance.h"

#include <cmath>
#include <stdexcept>

namespace dicodile
{
/** Thrown on all workers at the same point, with the coder's code intact. */
struct OverBudget : std::runtime_error
{
  using std::runtime_error::runtime_error;
};

/** How the solver spends its allowance. */
struct Budget : Allowance
{
  /** Over all the copies that exist at one time, from a descent to the written table. */
  static constexpr double BytesPerActivation = 112;
  static constexpr double BytesPerWorkingEntry = 112;
  static constexpr int    LeastAtomsAcrossWindow = 6;

  [[nodiscard]] double
  Spectra() const
  {
    return 0.2 * bytes;
  }

  [[nodiscard]] double
  Gram() const
  {
    return 0.4 * bytes;
  }

  /** For each thread. */
  [[nodiscard]] double
  Descent() const
  {
    return 0.12 * bytes / threads;
  }

  /** For the activations, and for as many of the refresh's entries as they leave room for. */
  [[nodiscard]] double
  Code(double tableBytes) const
  {
    return 0.88 * bytes - tableBytes;
  }
};
} // namespace dicodile

#endif
