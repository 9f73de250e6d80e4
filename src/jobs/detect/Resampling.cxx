#include "jobs/detect/Resampling.h"

#include <cmath>

namespace dicodile::detection
{
Taps::Taps(int                                   inputCount,
           int                                   outputs,
           double                                start,
           double                                step,
           double                                radius,
           const std::function<double(double)> & kernel)
  : inputs(inputCount)
  , width(std::min(inputs, static_cast<int>(2 * radius + 1)))
{
  for (int output = 0; output < outputs; ++output)
  {
    const double place = start + output * step;
    firsts.push_back(std::clamp(static_cast<int>(std::ceil(place - radius)), 0, inputs - width));
    for (int input = firsts.back(); input < firsts.back() + width; ++input)
    {
      weights.push_back(std::abs(input - place) <= radius ? static_cast<float>(kernel(input - place)) : 0);
    }
  }
}

Samples
Taps::Apply(const Samples & from, int axis, bool transposed) const
{
  const auto  outputs = static_cast<int>(firsts.size());
  Samples     to{ from.size, from.channels, {} };
  std::size_t inner = from.channels;
  for (int below = 0; below < axis; ++below)
  {
    inner *= from.size[below];
  }
  to.size[axis] = transposed ? inputs : outputs;
  to.values.resize(Volume(to.size) * to.channels);
  for (std::size_t line = 0; line * inner * to.size[axis] < to.values.size(); ++line)
  {
    for (int output = 0; output < outputs; ++output)
    {
      for (int tap = 0; tap < width; ++tap)
      {
        const std::size_t input = (line * inputs + firsts[output] + tap) * inner;
        const std::size_t result = (line * outputs + output) * inner;
        const float *     source = &from.values[transposed ? result : input];
        float *           target = &to.values[transposed ? input : result];
        const float       weight = weights[output * width + tap];
        for (std::size_t at = 0; at < inner; ++at)
        {
          target[at] += weight * source[at];
        }
      }
    }
  }
  return to;
}

bool
IsHighest(const std::vector<float> & values, const Box & box, const Index & at, const Index & reach)
{
  const std::int64_t own = box.Offset(at);
  bool               highest = true;
  // The nearest ones rule out nearly all.
  for (const Index & within : { PerAxis([&](int axis) { return std::min(1, reach[axis]); }), reach })
  {
    const Box near = highest ? Around(at, within).Intersection(box) : Box{};
    ForEachRow(near, [&](const Index & row) {
      const std::int64_t first = box.Offset(row);
      for (std::int64_t other = first; highest && other < first + near.Size()[0]; ++other)
      {
        highest = values[other] < values[own] || (values[other] == values[own] && other >= own);
      }
    });
  }
  return highest;
}

double
Lanczos(double distance)
{
  const double angle = std::acos(-1.0) * distance;
  return angle == 0 ? 1 : LanczosRadius * std::sin(angle) * std::sin(angle / LanczosRadius) / (angle * angle);
}
} // namespace dicodile::detection
