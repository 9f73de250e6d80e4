#ifndef dicodile_restoration_Restorer_h
#define dicodile_restoration_Restorer_h

#include "restoration/Ensemble.h"
#include "restoration/Interpolation.h"

namespace dicodile::restoration
{
/** The panels without their halos. They do not depend on the workers, so neither does the result. */
Grid
CoresOf(const Problem & problem);

/** One rank's part in a restoration. */
class Restorer
{
public:
  /** The part of the progress that the constructor takes. */
  static constexpr double LearningFraction = 0.1;

  /** Collective. Finds the noise and the atoms in a sample of the image. */
  Restorer(const Problem & problem, PanelRun & run);

  /** Over the run's unit. Where no noise is removed, known pixels are NaN. */
  [[nodiscard]] Plane
  Restore(const Box & core, const Loop & loop, WorstCertificate & proof) const;

  /** Each channel's typical noise, over the run's unit and before the strength applies. */
  std::vector<double> noise;
  bool                removesNoise = false;
  Ensemble            ensemble;

private:
  /** Over the run's unit. */
  [[nodiscard]] Plane
  ReadPixels(const Box & box) const;
  /** Empty without a variance. */
  [[nodiscard]] Plane
  ReadDeviations(const Box & box) const;
  /** Collective. The windows to learn from, and the sketch that guides interpolation. */
  std::vector<Box>
  Survey(const Grid & cores, PanelRun & run);
  void
  ChooseScales(const std::vector<Plane> & pixels,
               const std::vector<Plane> & deviations,
               std::optional<double>      strength);
  [[nodiscard]] Cutting
  Prepare(Plane pixels, const Plane & deviations) const;
  [[nodiscard]] float
  SurenessOf(float deviation, std::size_t channel) const;

  std::shared_ptr<const PagedImage> m_Image;
  double                            m_Unit;
  bool                              m_Rician;
  Index                             m_Halo;
  Sketch                            m_Sketch;
  /** For each channel, what is 1 in a cutting. */
  std::vector<float> m_Scales;
};
} // namespace dicodile::restoration

#endif
