#ifndef dicodile_GivenVariance_h
#define dicodile_GivenVariance_h

#include "image/NoiseModel.h"

namespace dicodile
{
/** One channel's noise, by the windows' variances, of which those that are 0 do not count.
 *
 * A variance that was made from the pixels themselves, as that of photon counts is, would give more weight to those
 * that came out low by chance, and so darken the image. Such a variance is read as a line over the brightness. */
ChannelNoise
NoiseOfVariance(const std::vector<WeightedImage> & sample, int channel, bool rician);

/** The factor by which one channel's variance exceeds what its noise has without a map. */
Image
MapOfVariance(const WeightedImage & part, const ChannelNoise & noise);

/** Whether a variance of 0 is the right one for this value, which is then a count of no photons and not missing. */
bool
IsZeroCount(const ChannelNoise & noise, float value);
} // namespace dicodile

#endif
