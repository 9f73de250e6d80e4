#ifndef dicodile_restoration_Restorer_h
#define dicodile_restoration_Restorer_h

#include "jobs/restore/Components.h"
#include "jobs/restore/Ensemble.h"
#include "jobs/restore/Extremes.h"
#include "jobs/restore/Normalisation.h"
#include "jobs/restore/Survey.h"

namespace dicodile::restoration
{
/** What some panels add to the summary. */
struct Tally
{
  WorstCertificate worst;
  /** Values that are left as they are because they are extreme, and because they are blank; and those that are filled.
   */
  std::int64_t extreme = 0;
  std::int64_t blank = 0;
  std::int64_t filled = 0;
};

/** What all ranks need to restore any panel of one image. */
class Restorer
{
public:
  /** Collective. Finds the noise and the atoms in a sample of the image. */
  explicit Restorer(PanelRun & run);

  /** On the working scale. A value that stays as it is in the input is NaN. */
  [[nodiscard]] Image
  Restore(const Box & core, const Executor & executor, Tally & tally) const;

  /** Of one panel, unless a series has events in its weak components. */
  [[nodiscard]] std::int64_t
  CountCodings() const;

  Normalisation normalisation;

private:
  void
  FindNoise(const Sample & sample);

  void
  Train(const std::vector<Part> & sample);

  /** Without its extreme values. */
  [[nodiscard]] WeightedImage
  Ordinary(WeightedImage image) const;

  /** The same part, with NaN also where it is blank, if blank areas are to be left as they are. Otherwise empty. */
  [[nodiscard]] Image
  Unblank(const Part & part) const;

  /** The image as the codings see it, with a smooth surface in place of its extreme values and blank areas. */
  [[nodiscard]] NormalisedImage
  Prepare(Part part, const Extremes & extremes, const Image & unblank) const;

  /** A biharmonic surface over a box that runs through its features, but not through its spikes. */
  [[nodiscard]] Image
  SurfaceThroughFeatures(const Box & box, const Extremes & extremes) const;

  PanelRun &                  m_Run;
  Poll                        m_Poll;
  std::vector<OrdinaryValues> m_Ordinary;
  CoarseImage                 m_Coarse;
  Components                  m_Components;
  Ensemble                    m_Ensemble;
};
} // namespace dicodile::restoration

#endif
