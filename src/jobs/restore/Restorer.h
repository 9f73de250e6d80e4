#ifndef dicodile_restoration_Restorer_h
#define dicodile_restoration_Restorer_h

#include "jobs/restore/Ensemble.h"
#include "jobs/restore/Interpolation.h"

namespace dicodile::restoration
{
Tiling
TilingOf(const Problem & problem);

/** One rank's part in a restoration. */
class Restorer
{
public:
  /** The part of the progress that the constructor takes. */
  static constexpr double LearningFraction = 0.1;

  /** Collective. Finds the noise and the atoms in a sample of the image. */
  explicit Restorer(PanelRun & run);

  /** Over the run's unit. Where no noise is removed, known pixels are NaN. */
  [[nodiscard]] Image
  Restore(const Box & core, const Loop & loop, WorstCertificate & proof) const;

  /** Each channel's typical noise, over the run's unit and before the strength applies. */
  std::vector<double> noise;
  bool                removesNoise = false;
  Ensemble            ensemble;

private:
  /** Collective. The windows to learn from, and the sketch that guides interpolation. */
  std::vector<Box>
  Survey();
  void
  ChooseScales(const std::vector<Image> & pixels,
               const std::vector<Image> & deviations,
               std::optional<double>      strength);
  [[nodiscard]] Cutting
  Prepare(Image pixels, const Image & deviations) const;
  [[nodiscard]] float
  SurenessOf(float deviation, std::size_t channel) const;

  PanelRun & m_Run;
  bool       m_Rician;
  Sketch     m_Sketch;
  /** For each channel, what is 1 in a cutting. */
  std::vector<float> m_Scales;
};
} // namespace dicodile::restoration

#endif
