#ifndef dicodile_detection_Detector_h
#define dicodile_detection_Detector_h

#include "jobs/detect/Panelling.h"
#include "jobs/PanelRun.h"

namespace dicodile::detection
{
/** One rank's part in a detection. Its values are the image's over the run's unit. The public functions are collective.
 */
class Detector
{
public:
  explicit Detector(PanelRun & run);

  /** Takes the given ones, or learns them on the panels that have the most peaks. There are none without peaks. */
  void
  FindPatterns();

  /** Fits every panel, and gives all ranks the sources, the background and the sum of the certificates. */
  void
  FindSources();

  Patterns            patterns;
  Index               patternSize{};
  std::vector<Source> sources;
  Surface             background;
  WorstCertificate    proof;
  /** The least that any panel asked for. */
  double significance = INFINITY;

private:
  [[nodiscard]] WeightedImage
  Cut(std::size_t panel, const Index & size) const;
  [[nodiscard]] Panel
  Open(WeightedImage cutting, const Index & size) const;
  std::vector<WeightedImage>
  GatherRichestPanels();
  void
  Learn(const std::vector<WeightedImage> & cuttings);
  /** `done` is the part of the panels that has been fitted. */
  void
  RequireRoomForSources(double done) const;

  const Problem &           m_Problem;
  const DetectOptions &     m_Options;
  PanelRun &                m_Run;
  const ImageView &         m_Image;
  Panelling                 m_Panelling;
  std::atomic<std::int64_t> m_Found = 0;
};
} // namespace dicodile::detection

#endif
