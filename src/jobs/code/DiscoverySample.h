#ifndef dicodile_DiscoverySample_h
#define dicodile_DiscoverySample_h

#include "discovery/Field.h"
#include "jobs/Run.h"

#include <cmath>

namespace dicodile
{
/** Turns boxes of a run's images into fields, whose values and precisions are typically 1. */
struct FieldScale
{
  double unit = 1;
  double precision = 1;
  /** A value of greater size, in the input's unit, is a defect and counts as missing. */
  double largest = INFINITY;
};

/** A box that this rank holds. */
discovery::Field
FieldOf(const ImageView & view, const Box & box, const FieldScale & scale, double highPass);

/** The same view, in which the values beyond the scale's largest are missing. It is read slab by slab. */
ImageView
WithoutDefects(const ImageView & view, const FieldScale & scale);

/** How many such values a box that this rank holds has. Throws if one is infinite. */
std::int64_t
CountDefects(const ImageView & view, const Box & box, const FieldScale & scale);

/** What the search for patterns looks at: all of small images, or else windows that are spread over them. */
struct DiscoverySample
{
  /** Collective. Throws if it has no known pixel. */
  explicit DiscoverySample(const Run & run);

  FieldScale scale;
  /** The windows side by side, with missing pixels between them. Only the first rank has them. */
  Image pixels;
  Image precisions;
};
} // namespace dicodile

#endif
