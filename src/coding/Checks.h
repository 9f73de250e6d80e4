#ifndef dicodile_Checks_h
#define dicodile_Checks_h

#include "dicodile/Coding.h"

namespace dicodile
{
/** Throws std::invalid_argument, with the name, unless the value is finite and above 0. */
void
RequirePositive(double value, const std::string & name);

/** Throws std::invalid_argument unless the dictionary is whole, finite and not all zero. */
void
CheckDictionary(const Dictionary & dictionary);

/** Throws std::invalid_argument unless the options have no lambda weights, or one for each atom. */
void
CheckWeightCount(const CodingOptions & options, int atoms);
} // namespace dicodile

#endif
