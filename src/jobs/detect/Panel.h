#ifndef dicodile_detection_Panel_h
#define dicodile_detection_Panel_h

#include "jobs/detect/Background.h"
#include "jobs/detect/Drift.h"
#include "jobs/detect/PanelNoise.h"
#include "jobs/detect/PanelSources.h"

#include <deque>

namespace dicodile::detection
{
/** What a panel is fitted for. */
enum class Purpose : std::uint8_t
{
  /** To list sources with patterns that are final. */
  Catalogue,
  /** To learn the patterns. */
  Training,
  /** The same, and the patterns take the mean width of its sources. */
  TrainingReference
};

/** A part of the image with a halo, and the model that is fitted to it. Its parts refer to its data, so it cannot move.
 */
struct Panel
{
  Panel(WeightedImage image, const Index & knotSpacing, const Patterns & patterns, Purpose use = Purpose::Catalogue)
    : purpose(use)
    , data(std::move(image.pixels), image.variance)
    , noise(data, std::move(image.variance), knotSpacing)
    , sources(data, patterns, GuessBackground(data.Pixels(), noise.Variance(), knotSpacing))
    , drift(data.Extent())
  {}

  Panel(const Panel &) = delete;
  Panel &
  operator=(const Panel &) = delete;

  const Purpose   purpose;
  const PanelData data;
  PanelNoise      noise;
  PanelSources    sources;
  Drift           drift;
};

using Panels = std::deque<Panel>;
} // namespace dicodile::detection

#endif
