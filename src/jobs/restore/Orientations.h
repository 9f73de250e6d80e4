#ifndef dicodile_restoration_Orientations_h
#define dicodile_restoration_Orientations_h

#include "dicodile/Model.h"

namespace dicodile::restoration
{
/** Copies of a dictionary that are flipped and have axes of equal length swapped, the first of them neither. Their
 * atoms have norm 1, so that lambda is in standard deviations. There are none if all atoms are zero.
 *
 * The mean over them is a geometric self-ensemble. Shifts, as in cycle spinning, would add nothing: the model is
 * already invariant to them.
 *
 * A signal gets two, and a square or a cube eight. With a `variant` a cube gets four, which that chooses: among three
 * dictionaries, eight each gained under 0.1 dB and took half as long again. */
std::vector<Dictionary>
OrientationsOf(Dictionary dictionary, std::optional<std::size_t> variant = {});
} // namespace dicodile::restoration

#endif
