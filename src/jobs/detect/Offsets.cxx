#include "jobs/detect/Offsets.h"

#include "image/Robust.h"
#include "jobs/detect/Constants.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** The mean of the middle half, which unlike a median is not bound to whole counts. It reorders the values. */
float
MiddleMean(std::vector<float> & values)
{
  const auto first = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 4);
  const auto end = values.end() - static_cast<std::ptrdiff_t>(values.size() / 4);
  std::nth_element(values.begin(), first, values.end());
  std::nth_element(first, end, values.end());
  return static_cast<float>(std::accumulate(first, end, 0.0) / static_cast<double>(end - first));
}

/** The difference between two neighbouring lines or slices. */
struct Step
{
  float height = 0;
  /** Whether all its parts show it. */
  bool isEverywhere = false;
};

Step
StepOf(const std::vector<float> & differences)
{
  const std::size_t length = differences.size() / offsets::Parts;
  if (length < offsets::LeastValues)
  {
    return {};
  }
  std::vector<float> means;
  for (int part = 0; part < offsets::Parts; ++part)
  {
    std::vector<float> own(&differences[part * length], &differences[part * length] + length);
    means.push_back(MiddleMean(own));
  }
  const auto [least, most] = std::minmax_element(means.begin(), means.end());
  Step step{ std::accumulate(means.begin(), means.end(), 0.0F) / offsets::Parts };
  // The spread costs more, and is needed only if the parts agree.
  if (const float weakest = std::max(*least, -*most); weakest > 0)
  {
    std::vector<float> sizes(differences.size());
    std::transform(differences.begin(), differences.end(), sizes.begin(), [&](float value) {
      return std::abs(value - step.height);
    });
    step.isEverywhere =
      weakest > std::max(offsets::LeastShare, offsets::LeastSigmas / std::sqrt(length)) * RobustScale(std::move(sizes));
  }
  return step;
}

/** Adds up one channel's steps along an axis into a profile. Returns whether there were any. */
bool
AddSteps(const Image & pixels, int axis, int channel, Image & profile)
{
  const int length = pixels.box.Size()[axis];
  Index     next = pixels.box.lower;
  ++next[axis];
  const std::int64_t stride = pixels.box.Offset(next) * pixels.channels;
  std::vector<Step>  steps(length);
  std::vector<float> differences;
  for (int line = 1; line < length; ++line)
  {
    Box slab = pixels.box;
    slab.upper[axis] = 1 + (slab.lower[axis] += line);
    differences.clear();
    ForEachIndex(slab, [&](const Index & at) {
      const std::int64_t place = pixels.box.Offset(at) * pixels.channels + channel;
      if (const float difference = pixels.values[place] - pixels.values[place - stride]; !std::isnan(difference))
      {
        differences.push_back(difference);
      }
    });
    steps[line] = StepOf(differences);
  }
  const auto sizeAt = [&](int line) { return line > 0 && line < length ? std::abs(steps[line].height) : 0; };
  float      sum = 0;
  bool       any = false;
  for (int line = 1; line < length; ++line)
  {
    if (steps[line].isEverywhere &&
        sizeAt(line) > offsets::LeastSharpness * std::max(sizeAt(line - 2), sizeAt(line + 2)))
    {
      sum += steps[line].height;
      any = true;
    }
    profile.values[line * pixels.channels + channel] = sum;
  }
  return any;
}
} // namespace

Offsets
Offsets::Of(const Image & pixels)
{
  Offsets     found;
  const Index size = pixels.box.Size();
  if (CountLongAxes(size) < 2)
  {
    return found;
  }
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    Box line{ {}, Ones };
    line.lower[axis] = pixels.box.lower[axis];
    line.upper[axis] = pixels.box.upper[axis];
    Image profile(line, pixels.channels);
    bool  any = false;
    for (int channel = 0; channel < pixels.channels; ++channel)
    {
      any = AddSteps(pixels, axis, channel, profile) || any;
    }
    if (any)
    {
      found.profiles.push_back(std::move(profile));
    }
  }
  return found;
}

void
Offsets::AddTo(Image & image, float factor) const
{
  for (const Image & profile : profiles)
  {
    float * to = image.values.data();
    ForEachIndex(image.box, [&](const Index & at) {
      const Index   line = PerAxis([&](int axis) { return profile.box.Size()[axis] > 1 ? at[axis] : 0; });
      const float * from = &profile.values[profile.box.Offset(line) * image.channels];
      to = std::transform(
        to, to + image.channels, from, to, [&](float value, float offset) { return value + factor * offset; });
    });
  }
}
} // namespace dicodile::detection
