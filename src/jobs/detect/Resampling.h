#ifndef dicodile_detection_Resampling_h
#define dicodile_detection_Resampling_h

#include "geometry/Grid.h"

#include <functional>

namespace dicodile::detection
{
/** Values on a grid from index 0, with the channels interleaved. */
struct Samples
{
  Index              size;
  int                channels;
  std::vector<float> values;
};

/** A linear map along one axis: each output is a weighted sum of `width` adjacent inputs. */
struct Taps
{
  /** Output i lies at `start + i * step` among the inputs, which are 0 beyond their ends. */
  Taps(int                                   inputCount,
       int                                   outputs,
       double                                start,
       double                                step,
       double                                radius,
       const std::function<double(double)> & kernel);

  [[nodiscard]] Samples
  Apply(const Samples & from, int axis, bool transposed = false) const;

  int                inputs;
  int                width;
  std::vector<int>   firsts;
  std::vector<float> weights;
};

/** Whether none of the values on a box is higher within reach. Of equal ones, the first counts. */
bool
IsHighest(const std::vector<float> & values, const Box & box, const Index & at, const Index & reach);

/** Interpolates. It reaches LanczosRadius. */
double
                 Lanczos(double distance);
constexpr double LanczosRadius = 5;
} // namespace dicodile::detection

#endif
