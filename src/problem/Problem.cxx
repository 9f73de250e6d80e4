#include "dicodile/Problem.h"

#include "image/Blur.h"

#include <cmath>
#include <stdexcept>

namespace dicodile
{
namespace
{
bool
IsFit(const Spacing & spacing, const Index & size)
{
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (!std::isfinite(spacing[axis]) || spacing[axis] < 0 || (spacing[axis] == 0 && size[axis] > 1))
    {
      return false;
    }
  }
  return true;
}
} // namespace

Spacing
SpacingOrUnknown(Spacing spacing, const Index & size)
{
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    spacing[axis] = size[axis] > 1 ? std::abs(spacing[axis]) : 0;
  }
  return IsFit(spacing, size) ? spacing : Spacing{};
}

Index
Problem::AtomSize() const
{
  if (dictionary)
  {
    return dictionary->atomSize;
  }
  if (const auto * learning = options.Find<LearningOptions>())
  {
    return learning->atomSize;
  }
  const auto * detection = options.Find<DetectOptions>();
  return detection != nullptr ? detection->atomSize : Index{};
}

int
Problem::CountAtoms() const
{
  if (const auto * detection = options.Find<DetectOptions>())
  {
    return detection->atoms.value_or(dictionary ? dictionary->atoms : 1);
  }
  const int    standard = dictionary ? dictionary->atoms : DefaultAtoms;
  const auto * learning = options.Find<LearningOptions>();
  return learning != nullptr ? learning->atoms.value_or(standard) : standard;
}

double
Problem::HighPass() const
{
  const auto * chosen = options.Find<HighPassOptions>();
  if (chosen == nullptr)
  {
    return 0;
  }
  const double remembered = dictionary ? dictionary->highPass : 0;
  if (!chosen->autoHighPass)
  {
    return chosen->highPass.value_or(remembered);
  }
  return remembered != 0 ? remembered : HighPassFor(AtomSize());
}

bool
Problem::Overhangs() const
{
  const auto * coding = options.Find<CodingOptions>();
  const auto * drawing = options.Find<ReconstructOptions>();
  return (coding != nullptr && coding->overhang) || (drawing != nullptr && drawing->overhang);
}

void
Problem::Check() const
{
  const auto require = [](bool condition, const std::string & otherwise) {
    if (!condition)
    {
      throw std::invalid_argument(otherwise);
    }
  };
  const Task   task = GetTask();
  const auto * coding = options.Find<CodingOptions>();
  options.Check();
  require(task == Task::Learn || inputs.size() == 1, "this job takes one image; only learning takes several");
  require(CountAtoms() >= 1 || dictionary, "the number of atoms must be at least 1");
  require((task != Task::Encode && task != Task::Reconstruct) || dictionary, "the dictionary is not set");
  require(!dictionary || (dictionary->atoms > 0 && dictionary->ValuesPerAtom() > 0), "the dictionary is empty");
  for (std::size_t image = 0; image < inputs.size(); ++image)
  {
    const Raster &    pixels = inputs[image].pixels;
    const int         channels = dictionary ? dictionary->channels : inputs.front().pixels.channels;
    const std::string name = inputs.size() > 1 ? "image " + std::to_string(image) : "the image";
    require(pixels.channels == channels,
            "the channels do not match: " + name + " has " + std::to_string(pixels.channels) + " and " +
              (dictionary ? "the dictionary" : "image 0") + " has " + std::to_string(channels));
    require(!inputs[image].mask || inputs[image].mask->size == pixels.size,
            "the mask does not have the size of " + name);
    const std::optional<Raster> & variance = inputs[image].variance;
    require(!inputs[image].quality || inputs[image].quality->size == pixels.size,
            "the quality image does not have the size of " + name);
    require(!variance || variance->size == pixels.size, "the variance does not have the size of " + name);
    require(!variance || variance->channels == 1 || variance->channels == channels,
            "the variance must have one channel, or as many as " + name);
    require(variance.has_value() == inputs.front().variance.has_value(), "give a variance for every image or for none");
    require(!variance || coding == nullptr || !coding->weighChannels,
            "give a variance or weigh the channels by their noise, not both");
    const std::optional<Raster> & within = inputs[image].within;
    require(!within || task == Task::Restore, "only restoration can work within a region");
    require(!within || within->size == pixels.size, "the region to restore does not have the size of " + name);
    require(inputs[image].spacing == Spacing{} || IsFit(inputs[image].spacing, pixels.size),
            "the spacing of " + name + " must be positive and finite on every axis");
    if (HighPass() != 0)
    {
      BlurRadius(pixels.size, HighPass());
    }
  }
}
} // namespace dicodile
