#ifndef dicodile_detection_PanelSources_h
#define dicodile_detection_PanelSources_h

#include "jobs/detect/PanelData.h"
#include "jobs/detect/Structure.h"
#include "jobs/detect/Surface.h"

namespace dicodile::detection
{
/** The sources of a panel, over its background. The light and the residual always match them. */
class PanelSources
{
public:
  /** Starts without sources. Whoever changes a pattern must call FollowPattern. */
  PanelSources(const PanelData & data, const Patterns & patterns, Surface background);

  [[nodiscard]] const std::vector<Source> &
  List() const
  {
    return m_Sources;
  }

  [[nodiscard]] const Patterns &
  AllPatterns() const
  {
    return m_Patterns;
  }

  [[nodiscard]] const Pattern &
  PatternOf(const Source & source) const
  {
    return m_Patterns[source.atom];
  }

  [[nodiscard]] const Surface &
  Background() const
  {
    return m_Background;
  }

  [[nodiscard]] const Structure &
  GetStructure() const
  {
    return m_Structure;
  }

  /** The residual follows a change at the next AdaptStructure. */
  Structure &
  EditStructure()
  {
    return m_Structure;
  }

  /** Fits the structure's filter to what the sources leave. */
  void
  AdaptStructure(const Image & precisions);

  /** The pixels less the spline and the light; NaN where a value is missing. */
  [[nodiscard]] Image
  KnownRest() const;

  /** The structure's light. */
  [[nodiscard]] Image
  StructureLight() const;

  /** All that the model has but the sources: the detector's offsets, the spline and the structure. */
  [[nodiscard]] Image
  Diffuse() const;

  /** The sum of the sources. */
  [[nodiscard]] const Image &
  Light() const
  {
    return m_Light;
  }

  /** The pixels less the spline, the structure and the light; 0 where a value is missing. */
  [[nodiscard]] const Image &
  Residual() const
  {
    return m_Residual;
  }

  /** Takes another list, less the sources whose value is not positive. */
  void
  Replace(std::vector<Source> sources);

  /** Does the same, after one step of fitting the background to the present residual. */
  void
  ReplaceAndFitBackground(std::vector<Source> sources, const Image & precisions);

  /** Moves and scales the sources of a pattern that has been standardised, so that their light stays in place. */
  void
  FollowPattern(int atom, const Pattern::Change & change);

private:
  /** Returns whether the new list draws another picture. */
  bool
  Take(std::vector<Source> sources);
  void
  Redraw();
  void
  UpdateResidual();

  const PanelData &   m_Data;
  const Patterns &    m_Patterns;
  Surface             m_Background;
  Structure           m_Structure;
  std::vector<Source> m_Sources;
  Image               m_Light;
  Image               m_Residual;
};
} // namespace dicodile::detection

#endif
