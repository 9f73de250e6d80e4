#include "image/WhiteNoise.h"

#include "image/Bulk.h"
#include "image/Details.h"
#include "image/NoiseConstants.h"
#include "image/Rician.h"
#include "image/Robust.h"

#include <cmath>

namespace dicodile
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

} // namespace

WhiteNoise::WhiteNoise(const std::vector<Image> & windows, bool rician)
{
  const std::vector<float> known = KnownValues(windows);
  const double             noise = NoiseIn(BlocksOf(windows, 1));
  isClean = noise <= Middle(known, ContrastQuantile).Length() / CleanContrastToNoise ||
            noise <= BulkOf(known).Length() / SpreadToRounding ||
            NoiseIn(BlocksOf(windows, 2)) > CleanCoarseToFine * noise;
  deviation = rician ? RicianNoiseFrom(noise, windows) : noise;
}
} // namespace dicodile
