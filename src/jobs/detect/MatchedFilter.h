#ifndef dicodile_detection_MatchedFilter_h
#define dicodile_detection_MatchedFilter_h

#include "jobs/detect/Pattern.h"

namespace dicodile::detection
{
/** The weighted matched filter of a residual: for each pixel, the one further source there that would explain most. */
struct MatchedFilter
{
  MatchedFilter(const Image & residual, const Image & precisions, const Patterns & patterns, const Image & zones = {});

  /** That source's value over its standard error. */
  Image              significances;
  std::vector<float> values;
  std::vector<int>   atoms;
  /** Some of the first pattern's significances, from which the noise's correlation can be measured. They leave out the
   * zones. */
  std::vector<float> sample;
};
} // namespace dicodile::detection

#endif
