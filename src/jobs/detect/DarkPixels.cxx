#include "jobs/detect/DarkPixels.h"

#include "image/Robust.h"
#include "jobs/detect/Constants.h"

#include <cmath>

namespace dicodile::detection
{
void
MaskDarkPixels(Image & image, int channel)
{
  const std::int64_t across = image.channels;
  const std::int64_t down = across * image.box.Size()[0];
  const Box          inner = image.box.Grown({ -2, -2, 0 }, { -2, -2, 0 });
  std::vector<float> ring;
  const auto         medianAround = [&](std::int64_t at, int distance) {
    ring.clear();
    for (const std::int64_t step : { across, down, down + across, down - across })
    {
      for (const float value : { image.values[at + distance * step], image.values[at - distance * step] })
      {
        ring.insert(ring.end(), std::isnan(value) ? 0 : 1, value);
      }
    }
    const float lower = Quantile(ring, 0.49);
    return (lower + Quantile(ring, 0.51)) / 2;
  };
  // A pixel's depth below its neighbours, less what the slope of a dark source would explain.
  const auto depthAt = [&](std::int64_t at) {
    const float near = medianAround(at, 1);
    const float depth = near - image.values[at];
    return depth > 0 ? std::max(0.0F, depth - defects::DarkSlopes * std::max(0.0F, medianAround(at, 2) - near)) : depth;
  };
  const auto forEach = [&](std::size_t thinning, const auto & visit) {
    for (std::int64_t pixel = 0; pixel < inner.Count(); pixel += static_cast<std::int64_t>(thinning))
    {
      visit(image.box.Offset(IndexAt(inner, pixel)) * across + channel);
    }
  };
  std::vector<float> depths;
  std::vector<float> rises;
  forEach(defects::DarkThinning, [&](std::int64_t at) {
    const float depth = depthAt(at);
    (depth < 0 ? rises : depths).push_back(std::abs(depth));
  });
  const auto least = static_cast<float>(defects::DarkSigmas * RobustScale(rises));
  const auto countIn = [&](const std::vector<float> & sizes) {
    return static_cast<double>(std::count_if(sizes.begin(), sizes.end(), [&](float size) { return size > least; }));
  };
  if (least == 0 || countIn(depths) < defects::LeastDarkOdds * (countIn(rises) + 1) ||
      countIn(depths) < defects::LeastDarkShare * static_cast<double>(depths.size() + rises.size()))
  {
    return;
  }
  std::vector<std::int64_t> dark;
  forEach(1, [&](std::int64_t at) { dark.insert(dark.end(), depthAt(at) > least ? 1 : 0, at); });
  for (const std::int64_t at : dark)
  {
    image.values[at] = NAN;
  }
}
} // namespace dicodile::detection
