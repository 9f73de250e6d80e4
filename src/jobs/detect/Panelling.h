#ifndef dicodile_detection_Panelling_h
#define dicodile_detection_Panelling_h

#include "jobs/Tiling.h"
#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** How an image is cut into panels. It does not depend on the workers, so neither does the catalogue. */
class Panelling
{
public:
  explicit Panelling(const Problem & problem);

  /** The size of the patterns, if the problem gives it. */
  std::optional<Index> givenSize;
  /** That, or else the most that is chosen. */
  Index largestSize{};
  [[nodiscard]] Tiling
  Tile() const;

  [[nodiscard]] Index
  HaloFor(const Index & patternSize) const;

  /** Of the background. */
  [[nodiscard]] Index
  KnotSpacing(const Index & patternSize) const;

  /** Neighbouring panels both find a source at their border, in slightly different places. Of those in `found`, panel
   * by panel, this keeps each once. */
  [[nodiscard]] std::vector<Source>
  Stitch(const std::vector<std::vector<Source>> & found) const;

  /** Whether Stitch needs to hear of it. */
  static bool
  Concerns(const Box & core, const Source & source);

private:
  Box m_Image;
  int m_Axes;
};
} // namespace dicodile::detection

#endif
