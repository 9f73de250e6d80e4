#ifndef dicodile_Code_h
#define dicodile_Code_h

#include "dicodile/Box.h"

#include <vector>

namespace dicodile
{
/** One coordinate of the code inside the solver: its corner is on the canvas, and its value in the solver's unit. */
struct ScaledActivation
{
  Index corner;
  int   atom;
  float value;
};

using Code = std::vector<ScaledActivation>;

/** Beyond this value the residual's squares overflow a float. */
constexpr double LargestScaledValue = 1e12;
} // namespace dicodile

#endif
