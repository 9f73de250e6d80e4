#ifndef dicodile_DictionaryStep_h
#define dicodile_DictionaryStep_h

#include "learning/Shapes.h"
#include "learning/Statistics.h"

namespace dicodile
{
/** Fills in the misfit's Hessian, or a bound on it, times a direction. Both are laid out like the dictionary. */
using Bender = std::function<void(const float * direction, float * product)>;

/** Lowers the misfit for a fixed code by accelerated projected gradient with backtracking. It never raises it.
 *
 * The statistics belong to `shapes.Windowed()`. */
void
StepDictionary(Shapes & shapes, const Statistics & statistics, const Bender & bend);
} // namespace dicodile

#endif
