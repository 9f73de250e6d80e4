#ifndef dicodile_DiscoverySample_h
#define dicodile_DiscoverySample_h

#include "discovery/Field.h"
#include "jobs/Run.h"

namespace dicodile
{
/** Turns boxes of a run's images into fields, whose values and precisions are typically 1. */
struct FieldScale
{
  double unit = 1;
  double precision = 1;
};

/** A box that this rank holds. */
discovery::Field
FieldOf(const ImageView & view, const Box & box, const FieldScale & scale, double highPass);

/** What the search for patterns looks at: all of small images, or else windows that are spread over them. */
struct DiscoverySample
{
  /** Collective. */
  explicit DiscoverySample(const Run & run);

  FieldScale scale;
  /** The windows side by side, with missing pixels between them. Only the first rank has them. */
  Image pixels;
  Image precisions;
};
} // namespace dicodile

#endif
