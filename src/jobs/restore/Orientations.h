#ifndef dicodile_restoration_Orientations_h
#define dicodile_restoration_Orientations_h

#include "dicodile/Model.h"

namespace dicodile::restoration
{
/** Copies of a dictionary that are flipped and have axes of equal length swapped, the first of them neither. Their
 * atoms have norm 1, so that lambda is in standard deviations. There are none if all atoms are zero.
 *
 * The mean over them is a geometric self-ensemble. Shifts, as in cycle spinning, would add nothing: the model is
 * already invariant to them. */
std::vector<Dictionary>
OrientationsOf(Dictionary dictionary);
} // namespace dicodile::restoration

#endif
