#ifndef dicodile_Noise_h
#define dicodile_Noise_h

#include "coding/Scene.h"

namespace dicodile
{
/** Collective. The standard deviation of white noise in the scene, in the solver's unit; 0 if there is none.
 *
 * It comes from the median size of the finest Haar details, which sources and smooth backgrounds barely move. */
double
EstimateNoise(Exchange & exchange, const Scene & scene, const Box & ownPositions);

/** Collective. The same for each channel on its own. */
std::vector<double>
EstimateChannelNoise(Exchange & exchange, const Scene & scene, const Box & ownPositions);

/** Collective. The median of each channel's scaled precisions, missing pixels aside. */
std::vector<double>
TypicalPrecisions(Exchange & exchange, const Scene & scene, const Box & ownPositions);
} // namespace dicodile

#endif
