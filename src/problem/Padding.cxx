#include "problem/Padding.h"

#include <cmath>
#include <stdexcept>

namespace dicodile
{
namespace
{
template <typename TValue>
std::vector<TValue>
ValuesOf(const Raster & raster, const Box & box)
{
  std::vector<TValue> values(box.Count() * raster.channels);
  raster.Read(box, values.data());
  return values;
}

/** Like `first`, but with reads that go to both rasters. */
template <typename TReader>
Raster
Combined(Raster first, const Raster & second, const TReader & read)
{
  first.readFloats = read;
  first.readDoubles = read;
  first.floats = nullptr;
  first.held = first.held.Intersection(second.held);
  first.inMemory = first.inMemory && second.inMemory;
  first.isLazy = first.isLazy || second.isLazy;
  first.decoderBytes = std::max(first.decoderBytes, second.decoderBytes);
  if (first.whyWhole.empty())
  {
    first.whyWhole = second.whyWhole;
  }
  return first;
}

Raster
WithPadding(const Raster & pixels, const Raster & padding)
{
  return Combined(pixels, padding, [pixels, padding](const Box & box, auto * values) {
    using Value = std::decay_t<decltype(*values)>;
    const auto isMissing = [](Value value) { return std::isnan(value); };
    pixels.Read(box, values);
    if (std::any_of(values, values + box.Count() * pixels.channels, isMissing))
    {
      const std::vector<Value> padded = ValuesOf<Value>(padding, box);
      std::transform(padded.begin(), padded.end(), values, values, [&](Value stored, Value value) {
        return isMissing(value) ? stored : value;
      });
    }
  });
}

Raster
WithoutPadding(const std::optional<Raster> & within, const Raster & padding)
{
  const auto read = [within, padding](const Box & box, auto * marks) {
    const int channels = within ? within->channels : 1;
    if (within)
    {
      within->Read(box, marks);
    }
    else
    {
      std::fill_n(marks, box.Count(), 1);
    }
    const std::vector<float> padded = ValuesOf<float>(padding, box);
    for (std::size_t at = 0; at < padded.size(); ++at)
    {
      if (!std::isnan(padded[at]))
      {
        std::fill_n(marks + at / padding.channels * channels, channels, 0);
      }
    }
  };
  Raster region = Combined(within.value_or(padding), padding, read);
  region.channels = within ? within->channels : 1;
  return region;
}
} // namespace

void
LeaveOutPadding(Input & input, const Raster & padding)
{
  if (padding.size != input.pixels.size || padding.channels != input.pixels.channels)
  {
    throw std::invalid_argument("the padding does not have the size and the channels of the image");
  }
  input.pixels = WithPadding(input.pixels, padding);
  input.within = WithoutPadding(input.within, padding);
}
} // namespace dicodile
