#ifndef dicodile_detection_Panel_h
#define dicodile_detection_Panel_h

#include "jobs/detect/Background.h"
#include "jobs/detect/Blobs.h"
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

/** Which of a panel's sources show the shape of a point. */
struct Teachers
{
  /** The blobs that are known to be points, and to be something else. */
  std::vector<Blob> points;
  std::vector<Blob> others;
  /** Whether a source in neither counts too. */
  bool areOpen = true;
};

/** What holds for the whole image, on the working scale. */
struct Instrument
{
  /** Each channel's, or none. */
  std::vector<ChannelNoise> noise;
  Saturation                saturation;
};

/** A part of the image with a halo, and the model that is fitted to it. Its parts refer to its data, so it cannot move.
 */
struct Panel
{
  Panel(WeightedImage      image,
        const Index &      knotSpacing,
        const Patterns &   patterns,
        const Instrument & instrument = {},
        Purpose            use = Purpose::Catalogue)
    : purpose(use)
    , data(std::move(image.pixels), image.variance, instrument.saturation, patterns)
    , noise(data, std::move(image.variance), knotSpacing, instrument.noise)
    , sources(data, patterns, GuessBackground(data.Pixels(), noise.Variance(), knotSpacing))
    , drift(data.Extent())
  {}

  Panel(const Panel &) = delete;
  Panel &
  operator=(const Panel &) = delete;

  /** Whether a pattern may be learned from a source. */
  [[nodiscard]] bool
  Teaches(const Source & source) const
  {
    const auto isIn = [&](const std::vector<Blob> & blobs, double sigmas) {
      return std::any_of(blobs.begin(), blobs.end(), [&](const Blob & blob) {
        return blob.SquaredSigmasTo(source.centre) < sigmas * sigmas;
      });
    };
    return isIn(teachers.points, 1) || (teachers.areOpen && !isIn(teachers.others, blobs::WindowSigmas) &&
                                        sources.GetStructure().ZoneAt(source.centre) == 0);
  }

  const Purpose   purpose;
  const PanelData data;
  PanelNoise      noise;
  PanelSources    sources;
  Drift           drift;
  Teachers        teachers;
};

using Panels = std::deque<Panel>;
} // namespace dicodile::detection

#endif
