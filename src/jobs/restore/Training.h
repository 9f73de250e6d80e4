#ifndef dicodile_restoration_Training_h
#define dicodile_restoration_Training_h

#include "jobs/restore/Ensemble.h"

namespace dicodile::restoration
{
/** The ensemble that codes an image of this size with the user's atoms. */
Ensemble
EnsembleOf(Dictionary given, const Index & imageSize, bool isNoisy);

/** Learns in two stages from windows of an image of this size. Small atoms give a pilot estimate of the windows, and
 * the final atoms are learned from that, since it has neither noise nor holes. */
Ensemble
LearnEnsemble(const std::vector<NormalisedImage> & sample, const Index & imageSize, const Executor & executor);
} // namespace dicodile::restoration

#endif
