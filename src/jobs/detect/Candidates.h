#ifndef dicodile_detection_Candidates_h
#define dicodile_detection_Candidates_h

#include "jobs/detect/SourceMap.h"

namespace dicodile::detection
{
/** A blob that may be one object, though the fit has drawn it otherwise. */
struct Candidate
{
  Blob blob;
  /** Its width over that of a point. */
  double size = 1;
  double significance = 0;
  /** Whether it is significantly wider than a point, across its length too. */
  bool isWide = false;
  /** That points of this field would look like it. */
  double chance = 1;
};

/** The sources that draw a blob: all at its centre, and out to `sigmas` those that are no points of their own. */
SourceMap::Numbers
MembersOf(const SourceMap & map, const Blob & blob, double sigmas);

/** The blobs of all light but the lone points', the clearest first. */
std::vector<Candidate>
FindCandidates(const SourceMap & map, const Poll & poll);

/** The clumps of sources that are not taken, for the objects to which no blob could be fitted. */
std::vector<std::pair<Candidate, SourceMap::Numbers>>
FindClumps(const SourceMap & map);
} // namespace dicodile::detection

#endif
