#ifndef dicodile_detection_Learning_h
#define dicodile_detection_Learning_h

#include "jobs/detect/Panel.h"
#include "jobs/detect/PatternSizes.h"
#include "jobs/PanelRun.h"

namespace dicodile::detection
{
/** The panels that have the most peaks. */
struct Training
{
  std::vector<WeightedImage> images;
  /** How many of the first have enough peaks. The others serve if few of those are points. */
  std::size_t needed = 0;
};

struct Learned
{
  Patterns patterns;
  Index    size{};
  /** Whether a single pattern may not be that of the point sources. */
  bool isDoubtful = false;
};

/** On this rank alone. There are no patterns without peaks, unless their FWHM is given. */
Learned
Learn(Training training, const PatternSizes & sizes, const Instrument & instrument, PanelRun & run);
} // namespace dicodile::detection

#endif
