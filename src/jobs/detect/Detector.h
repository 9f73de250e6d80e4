#ifndef dicodile_detection_Detector_h
#define dicodile_detection_Detector_h

#include "jobs/detect/DiffuseLight.h"
#include "jobs/detect/Header.h"
#include "jobs/detect/Learning.h"

namespace dicodile::detection
{
/** One rank's part in a detection. Its values are the image's over the run's unit. The public functions are collective.
 */
class Detector
{
public:
  explicit Detector(PanelRun & run);

  /** Finds the model of the noise, in the middle panel. */
  void
  FindNoise();

  /** Takes the given ones, or learns them on the panels that have the most peaks. There are none without peaks. */
  void
  FindPatterns();

  /** Fits every panel, and gives all ranks the sources, the background and the sum of the certificates. */
  void
  FindSources();

  /** Made from samples of norm 1. Times their scales, they are as they were given. */
  Patterns            patterns;
  std::vector<double> patternScales;
  Index               patternSize{};
  std::vector<Source> sources;
  /** One for each panel. */
  std::vector<DiffuseLight> background;
  NoiseModel                noise;
  WorstCertificate          certificate;
  bool                      isDoubtful = false;
  /** The lowest threshold of any panel. */
  double significance = INFINITY;

private:
  /** A panel's pixels, with the halo that patterns of this size need. Those outside the data section are missing. */
  [[nodiscard]] WeightedImage
  Read(std::size_t panel, const Index & size) const;
  /** Collective. Every rank gets the pixels of the panels that have the most peaks. */
  Training
  GatherTraining();
  void
  TakeGivenPatterns(const Dictionary & given);

  struct FittedPanel;
  /** `report` hears how much of the panel's work is done, from 0 to 1. */
  FittedPanel
  FitPanel(std::size_t number, const std::function<void(double)> & report);
  /** Joins the results of all panels. */
  void
  Assemble(std::vector<FittedPanel> panels);
  /** `done` is the part of the panels that has been fitted. */
  void
  RequireRoomForSources(double done) const;

  const Problem &           m_Problem;
  const DetectOptions &     m_Options;
  PanelRun &                m_Run;
  const ImageView &         m_Image;
  PatternSizes              m_Sizes;
  Header                    m_Header;
  Instrument                m_Instrument;
  std::atomic<std::int64_t> m_Found = 0;
  std::atomic<std::int64_t> m_DiffuseBytes = 0;
};
} // namespace dicodile::detection

#endif
