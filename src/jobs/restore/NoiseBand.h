#ifndef dicodile_restoration_NoiseBand_h
#define dicodile_restoration_NoiseBand_h

#include "image/NoiseModel.h"
#include "jobs/restore/NormalisedImage.h"

namespace dicodile::restoration
{
/** Gives back to an estimate of a box what was taken from its edges at frequencies where correlated noise has next to
 * no power. One lambda serves all frequencies, so the codings drop sharp detail that had no noise on it.
 *
 * It removes nothing itself, and does nothing under white noise. */
Image
WithinNoiseBand(Image estimate, const NormalisedImage & image, const NoiseModel & noise, const Poll & poll);
} // namespace dicodile::restoration

#endif
