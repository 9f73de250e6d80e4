#ifndef dicodile_Census_h
#define dicodile_Census_h

#include "dicodile/Problem.h"

#include <cmath>

namespace dicodile
{
/** What one pass over an image finds. */
struct Census
{
  /** Reads bands of this many values. */
  Census(const Raster & raster, const Spacing & spacing, std::int64_t bandValues);

  /** Of the finite values. */
  double       least = NAN;
  double       most = NAN;
  std::int64_t missing = 0;
  std::int64_t infinite = 0;
  /** The standard deviation in each channel of the middle band, as `significance` estimates it. */
  std::vector<double> noise;
  /** What the model of the noise makes of that band, in plain words. */
  std::string noiseModel;
};

/** Whether its atoms have norms as learned ones do: 1, or with a window somewhat less. */
bool
LooksLearned(const Dictionary & dictionary);
} // namespace dicodile

#endif
