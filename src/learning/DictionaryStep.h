#ifndef dicodile_DictionaryStep_h
#define dicodile_DictionaryStep_h

#include "learning/Shapes.h"
#include "learning/Statistics.h"

namespace dicodile
{
/** Fills in the misfit's Hessian, or a bound on it, times a direction. Both are laid out like the dictionary. */
using HessianOperator = std::function<void(const float * direction, float * product)>;

/** Lowers the misfit for a fixed code by FISTA with backtracking (Beck and Teboulle, SIAM Journal on Imaging Sciences
 * 2, 2009) and adaptive restart (O'Donoghue and Candes, 2015). It never raises it.
 *
 * The statistics belong to `shapes.Windowed()`. */
void
StepDictionary(Shapes & shapes, const Statistics & statistics, const HessianOperator & hessian);
} // namespace dicodile

#endif
