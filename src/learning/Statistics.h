#ifndef dicodile_Statistics_h
#define dicodile_Statistics_h

#include "coding/Coder.h"

namespace dicodile
{
/** All that the dictionary step needs to know of the images and their code. Its size does not depend on theirs. */
struct Statistics
{
  /** For each atom a, each shift s of Ahead() and each atom b, the sum over p of z_a[p] z_b[p + s]. Any other shift is
   * one of these with a and b exchanged. May be empty. */
  std::vector<double> phi;
  /** The code's correlation with the residual, which is minus the gradient. It is laid out like the dictionary.
   *
   * Summed straight from the residual, it does not cancel in single precision, and it leaves missing pixels out. */
  std::vector<double> negativeGradient;
  /** For each atom, the sum of its squared values, each times the mean precision under it. That is the Hessian's
   * diagonal, and the first guess at the gradient's Lipschitz constant. */
  std::vector<double> lipschitz;

  static Box
  Shifts(const Dictionary & dictionary)
  {
    return Around({}, dictionary.Reach());
  }

  /** The shifts that are not negative on the slowest axis. */
  static Box
  Ahead(const Dictionary & dictionary)
  {
    Box shifts = Shifts(dictionary);
    shifts.lower[SlowestLongAxis(dictionary.atomSize)] = 0;
    return shifts;
  }
};

/** Collective. Each worker sums over its region, and reductions add them up. */
Statistics
GatherStatistics(Exchange & exchange, const Coder & coder, bool withPhi = true);

/** Collective. The misfit's Hessian in the dictionary times `direction`, straight from the code and under the
 * precisions. Its time goes with the activations, where phi's goes with the square of the atoms. */
std::vector<double>
HessianProductFromCode(Exchange & exchange, const Coder & coder, const Dictionary & direction);

/** Collective. For each atom, the sum of its |values|. */
std::vector<double>
GatherUse(Exchange & exchange, const Coder & coder);
} // namespace dicodile

#endif
