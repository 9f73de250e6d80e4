#ifndef dicodile_Copies_h
#define dicodile_Copies_h

#include "dicodile/Model.h"

namespace dicodile
{
/** How many of the listed atoms are a shifted copy of one before them in the list, in either sign. */
int
CountCopies(const Dictionary & dictionary, const std::vector<int> & atoms);
} // namespace dicodile

#endif
