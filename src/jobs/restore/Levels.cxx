#include "jobs/restore/Levels.h"

#include "image/Noise.h"
#include "image/Robust.h"
#include "jobs/restore/Constants.h"
#include "jobs/restore/Rician.h"

#include <cmath>

namespace dicodile::restoration
{
namespace
{
/** The Walsh-Hadamard transform of two pixels on each long axis, or of four samples of a signal. Under white noise its
 * parts are independent, so choosing blocks by their texture does not bias their finest detail. */
struct Block
{
  float mean;
  /** The finest Haar detail, which pictures have least of. */
  float finest;
  /** The energy of the other details. */
  float texture;
};

/** Leaves out blocks that lack a value or are flat: padding, and a blanked background, say nothing about the noise. */
void
AddBlocks(const Image & window, int stride, std::vector<Block> & blocks)
{
  const Index        size = window.box.Size();
  const bool         isSignal = CountLongAxes(size) == 1;
  const int          side = isSignal ? 4 : 2;
  const DetailFilter haar(window.box, 1, OnLongAxes(size, 1, 0), stride);

  std::vector<std::int64_t> offsets;
  ForEachIndex({ {}, OnLongAxes(size, side, 1) },
               [&](const Index & step) { offsets.push_back(stride * Box{ {}, size }.Offset(step)); });
  std::vector<float> values(offsets.size());
  const auto         count = static_cast<float>(values.size());
  ForEachIndex(window.box.Grown({}, OnLongAxes(size, (1 - side) * stride, 0)), [&](const Index & corner) {
    const float * first = &window.values[window.box.Offset(corner)];
    std::transform(offsets.begin(), offsets.end(), values.begin(), [&](std::int64_t offset) { return first[offset]; });
    const float mean = std::accumulate(values.begin(), values.end(), 0.0F) / count;
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    if (std::isnan(mean) || *least == *most)
    {
      return;
    }
    // A signal's two pairs of samples stand for the two rows of an image's block.
    const float finest = (haar.At(first) - (isSignal ? haar.At(first + offsets[2]) : 0)) / std::sqrt(count);
    float       energy = 0;
    // A block of only two values is the edge of a drawing or of a label, and has no noise.
    bool hasTwoValues = true;
    for (const float value : values)
    {
      energy += (value - mean) * (value - mean);
      hasTwoValues = hasTwoValues && (value == *least || value == *most);
    }
    blocks.push_back({ mean, hasTwoValues ? 0 : finest, energy - finest * finest });
  });
}

std::vector<Block>
BlocksOf(const std::vector<Image> & windows, int stride)
{
  std::vector<Block> blocks;
  for (const Image & window : windows)
  {
    AddBlocks(window, stride, blocks);
  }
  return blocks;
}

/** The robust scale of the finest detail in the plainer blocks. */
double
NoiseIn(const std::vector<Block> & blocks)
{
  std::vector<float> textures(blocks.size());
  std::transform(blocks.begin(), blocks.end(), textures.begin(), std::mem_fn(&Block::texture));
  const float        plain = Quantile(textures, PlainShare);
  std::vector<float> details;
  for (const Block & block : blocks)
  {
    if (block.texture <= plain)
    {
      details.push_back(block.finest);
    }
  }
  return RobustScale(std::move(details));
}

/** The noise at which the stabilised magnitudes have a noise of 1, from a first guess. */
double
RicianNoiseFrom(double noise, const std::vector<Image> & windows)
{
  for (int round = 0; round < RicianRounds && noise > 0; ++round)
  {
    std::vector<Block> blocks;
    for (Image window : windows)
    {
      for (float & value : window.values)
      {
        value = Stabilised(value / static_cast<float>(noise));
      }
      AddBlocks(window, 1, blocks);
    }
    std::vector<Block> bright;
    std::copy_if(blocks.begin(), blocks.end(), std::back_inserter(bright), [](const Block & block) {
      return block.mean > RicianBright;
    });
    const bool hasEnough = static_cast<double>(bright.size()) > LeastBrightShare * static_cast<double>(blocks.size());
    noise *= NoiseIn(hasEnough ? bright : blocks);
  }
  return noise;
}

Interval
BulkOf(const std::vector<float> & known)
{
  std::vector<float> changes;
  std::unique_copy(known.begin(), known.end(), std::back_inserter(changes));
  Interval bulk = Middle(changes, BulkTailOfChanges);
  if (Middle(changes, BulkTailOfAll).Length() > HeavyTailInSpreads * bulk.Length())
  {
    const Interval quartiles = Middle(changes, 0.25);
    const double   reach = BulkFence * quartiles.Length();
    bulk = bulk.Within({ quartiles.lower - reach, quartiles.upper + reach });
  }
  return bulk.Within(Middle(known, BulkTailOfAll));
}
} // namespace

Interval
Middle(std::vector<float> values, double tail)
{
  return { Quantile(values, tail), Quantile(values, 1 - tail) };
}

Image
ChannelOf(const Image & image, int channel)
{
  if (image.values.empty())
  {
    return {};
  }
  Image result(image.box, 1);
  for (std::size_t at = 0; at < result.values.size(); ++at)
  {
    result.values[at] = image.values[at * image.channels + channel];
  }
  return result;
}

std::vector<Image>
ChannelOfSample(const std::vector<WeightedImage> & sample, Image WeightedImage::* part, int channel)
{
  std::vector<Image> windows(sample.size());
  std::transform(sample.begin(), sample.end(), windows.begin(), [&](const WeightedImage & window) {
    return ChannelOf(window.*part, channel);
  });
  return windows;
}

std::vector<float>
KnownValues(const std::vector<Image> & windows)
{
  std::vector<float> known;
  for (const Image & window : windows)
  {
    std::copy_if(window.values.begin(), window.values.end(), std::back_inserter(known), [](float value) {
      return !std::isnan(value);
    });
  }
  return known;
}

Levels
LevelsOf(const std::vector<WeightedImage> & sample, int channel, bool rician)
{
  const std::vector<Image> windows = ChannelOfSample(sample, &WeightedImage::pixels, channel);
  const std::vector<float> known = KnownValues(windows);
  const Interval           bulk = BulkOf(known);
  if (!sample.front().variance.values.empty())
  {
    std::vector<float> variances = KnownValues(ChannelOfSample(sample, &WeightedImage::variance, channel));
    return { std::sqrt(Quantile(variances, 0.5)), bulk, variances.empty() };
  }
  const double noise = NoiseIn(BlocksOf(windows, 1));
  const bool   isClean = noise <= Middle(known, ContrastQuantile).Length() / CleanContrastToNoise ||
                       noise <= bulk.Length() / SpreadToRounding ||
                       NoiseIn(BlocksOf(windows, 2)) > CleanCoarseToFine * noise;
  return { rician ? RicianNoiseFrom(noise, windows) : noise, bulk, isClean };
}
} // namespace dicodile::restoration
