#ifndef dicodile_detection_SourceMap_h
#define dicodile_detection_SourceMap_h

#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** The fitted sources of a panel by their place, with the light around them in one channel. A source is known by its
 * number, and is no longer met once it is taken. */
class SourceMap
{
public:
  using Numbers = std::vector<std::size_t>;

  SourceMap(const Panel & fitted, const Hills & patterns);

  /** The blob of a point source with this one's pattern, place and flux. */
  [[nodiscard]] Blob
  PointLike(const Source & source) const;

  [[nodiscard]] double
  FluxOf(const Source & source) const
  {
    return source.value * hills.sums[source.atom];
  }

  /** Those within this many sigmas of a blob, the brightest first. */
  [[nodiscard]] Numbers
  Within(const Blob & blob, double sigmas) const;

  /** The pixels less the spline and all sources but these. Where a pixel is missing the model stands in. */
  [[nodiscard]] Image
  LightWith(const Numbers & members, const Box & part) const;

  /** The chance that a source of this field has this many others, or more, within this many of its sigmas. */
  [[nodiscard]] double
  ChanceOf(std::size_t others, double sigmas) const;

  const Panel &       panel;
  const Hills &       hills;
  const Box           box;
  const int           axes;
  std::vector<Source> sources;
  /** Whether each is as narrow as its pattern, and has no neighbour that matters. */
  std::vector<bool> isLonePoint;
  std::vector<bool> isTaken;
  const Image       spline;
  /** The pixels without all that is as narrow as a point. */
  Image floor;
  /** The standard deviation of a pixel, as a smooth pattern sees it. */
  double noise = 0;
  /** Of sources to a pixel. A clump counts as little more than one. */
  double density = 0;

private:
  struct Place
  {
    Index       corner;
    std::size_t number;
  };

  void
  MeasureDensity();

  Image             m_Rest;
  Buckets<Place>    m_Places;
  std::vector<Blob> m_Points;
};
} // namespace dicodile::detection

#endif
