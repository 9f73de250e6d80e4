#ifndef dicodile_Chance_h
#define dicodile_Chance_h

#include "jobs/code/Occurrences.h"

namespace dicodile
{
/** Collective. Whether learning would have done as well on Gaussian noise of the images' spectrum.
 *
 * Every filter's response to such noise is Gaussian, whatever the spectrum. So the images pass for noise if the
 * differences of neighbouring pixels and the responses to the atoms are Gaussian, and if no atom's best matches stand
 * out by more than fitting its values to them explains. */
bool
DoesNoBetterThanOnNoise(const LearningResult & result, const SharedImages & images);
} // namespace dicodile

#endif
