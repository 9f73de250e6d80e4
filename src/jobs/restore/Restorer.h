#ifndef dicodile_restoration_Restorer_h
#define dicodile_restoration_Restorer_h

#include "jobs/restore/Ensemble.h"
#include "jobs/restore/Extremes.h"
#include "jobs/restore/Normalisation.h"

namespace dicodile::restoration
{
/** What all ranks need to restore any panel of one image. */
class Restorer
{
public:
  /** Collective. Finds the noise and the atoms in a sample of the image. */
  explicit Restorer(PanelRun & run);

  /** On the working scale. A value that stays as it is in the input is NaN. */
  [[nodiscard]] Image
  Restore(const Box & core, const Executor & executor, WorstCertificate & worst) const;

  Normalisation normalisation;
  Ensemble      ensemble;

private:
  [[nodiscard]] Ensemble
  Train(const std::vector<WeightedImage> & sample) const;

  /** The image as the codings see it, with a smooth surface in place of its extreme values. */
  [[nodiscard]] NormalisedImage
  Prepare(WeightedImage image, const Extremes & extremes) const;

  /** A biharmonic surface over a box that runs through its features, but not through its spikes. */
  [[nodiscard]] Image
  SurfaceThroughFeatures(const Box & box, const Extremes & extremes) const;

  PanelRun &                  m_Run;
  Poll                        m_Poll;
  std::vector<OrdinaryValues> m_Ordinary;
  CoarseImage                 m_Coarse;
};
} // namespace dicodile::restoration

#endif
