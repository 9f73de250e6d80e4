#ifndef dicodile_detection_Extended_h
#define dicodile_detection_Extended_h

#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** A panel's sources as a catalogue lists them. */
struct Listing
{
  std::vector<Source> rows;
  /** The sources that were joined into an extended or a saturated one. They are drawn, but not listed. */
  std::vector<Source> parts;
};

/** Gives each source its size and its background; and each object that is wider than its pattern one row, with its
 * total flux, whether the fit has drawn it with one source, with many, or as structure. One that no source draws must
 * reach the threshold. */
Listing
ListSources(Panel & panel, double threshold, const Poll & poll);
} // namespace dicodile::detection

#endif
