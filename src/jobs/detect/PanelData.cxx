#include "jobs/detect/PanelData.h"

#include "image/Blanks.h"
#include "image/Robust.h"
#include "jobs/detect/Constants.h"
#include "jobs/detect/DarkPixels.h"
#include "jobs/detect/Morphology.h"
#include "jobs/detect/Typical.h"

#include <cmath>
#include <utility>

namespace dicodile::detection
{
namespace
{
/** Masks a value, and all equal ones that are connected to it. */
void
MaskPlateau(Image & image, std::size_t first)
{
  const float              level = std::exchange(image.values[first], NAN);
  std::vector<std::size_t> open{ first };
  while (!open.empty())
  {
    const std::size_t at = open.back();
    open.pop_back();
    ForEachNeighbour(image, at, [&](std::size_t neighbour) {
      if (image.values[neighbour] == level)
      {
        image.values[neighbour] = NAN;
        open.push_back(neighbour);
      }
    });
  }
}

/** Masks the values that rise from a neighbour more steeply than any pattern does, such as -9999 for "no data". */
void
MaskSentinels(Image & image, int channel, float leastSigma)
{
  const std::vector<float> & values = image.values;
  std::vector<float>         steps;
  for (std::size_t at = channel + image.channels; at < values.size(); at += noise::Thinning * image.channels)
  {
    steps.push_back(values[at] - values[at - image.channels]);
  }
  // The working unit is the typical step of the whole image. It serves where most steps are 0.
  const float step = std::max({ 1.0F, leastSigma, static_cast<float>(RobustScale(std::move(steps))) });
  for (std::size_t at = channel; at < values.size(); at += image.channels)
  {
    if (const float largestNeighbour = std::abs(values[at]) / defects::SentinelRatio - step; largestNeighbour > 0)
    {
      bool isSentinel = false;
      ForEachNeighbour(image, at, [&](std::size_t neighbour) {
        isSentinel = isSentinel || std::abs(values[neighbour]) < largestNeighbour;
      });
      if (isSentinel)
      {
        MaskPlateau(image, at);
      }
    }
  }
}

/** Masks the values whose variance is out of all proportion to the others'. */
void
MaskSentinelVariances(Image & image, const Image & variance, int channel)
{
  // The working unit is of the noise's order, and bounds both references in case most variances are sentinels.
  const float least = defects::LeastRelativeVariance * std::min(1.0F, QuantileOfPositives(variance, channel, 0.5));
  const float largest = defects::LargestRelativeVariance *
                        std::max(1.0F, QuantileOfPositives(variance, channel, defects::LowVarianceQuantile));
  for (std::size_t at = channel; at < variance.values.size(); at += image.channels)
  {
    if (variance.values[at] < least || variance.values[at] > largest)
    {
      image.values[at] = NAN;
    }
  }
}

/** If most values are the least one, and many others the next, the step between those; else 0. */
float
QuantumOf(const Image & image)
{
  std::vector<float> values = KnownValues({ image });
  const float        least = Quantile(values, 0);
  if (Quantile(values, 0.5) != least)
  {
    return 0;
  }
  values.erase(std::remove(values.begin(), values.end(), least), values.end());
  const float next = Quantile(values, 0);
  return !values.empty() && Quantile(values, 0.25) == next ? next - least : 0;
}

/** The first values of a channel's long runs of one value. There is no list for an image without noise or with few
 * counts, in which equal values are true ones. */
std::optional<std::vector<std::size_t>>
LongRuns(const Image & image, int channel)
{
  const std::vector<float> & values = image.values;
  std::vector<std::size_t>   firsts;
  double                     runs = 0;
  double                     padded = 0;
  for (std::size_t first = channel, end = first; first < values.size(); first = end)
  {
    do
    {
      end += image.channels;
    } while (end < values.size() && values[end] == values[first]);
    ++runs;
    if (const std::size_t length = (end - first) / image.channels; length >= defects::LeastPaddingRun)
    {
      padded += static_cast<double>(length);
      firsts.push_back(first);
    }
  }
  const auto count = static_cast<double>(image.box.Count());
  if (runs <= defects::LeastChangingShare * (count - padded) || padded >= defects::LargestPaddedShare * count)
  {
    return {};
  }
  return firsts;
}

/** Masks the plateaus that hold one of these values, or a blank area. */
void
MaskPadding(Image & image, int channel, std::vector<std::size_t> seeds)
{
  const Image unblanked = WithoutBlanks(image.Channel(channel));
  for (std::size_t pixel = 0; pixel < unblanked.values.size(); ++pixel)
  {
    if (std::isnan(unblanked.values[pixel]))
    {
      seeds.push_back(pixel * image.channels + channel);
    }
  }
  for (const std::size_t seed : seeds)
  {
    if (!std::isnan(image.values[seed]))
    {
      MaskPlateau(image, seed);
    }
  }
}
} // namespace

PanelData::PanelData(Image pixels, const Image & variance, const Saturation & saturation, const Patterns & patterns)
  : m_Pixels(std::move(pixels))
  , m_LeastSigma(noise::LeastRelativeSigma * std::max(1.0F, TypicalExtreme(m_Pixels)))
{
  Image isSaturated(Extent(), 1);
  for (int channel = 0; channel < Channels(); ++channel)
  {
    // Sentinels go first, since one would hide the level of saturation.
    MaskSentinels(m_Pixels, channel, m_LeastSigma);
    const auto runs = LongRuns(m_Pixels, channel);
    float      level = saturation.levels.empty() ? NAN : saturation.levels[channel];
    if (runs && !saturation.isFinal)
    {
      level = std::fmin(level, SaturationOf(m_Pixels.Channel(channel), patterns));
    }
    for (std::size_t pixel = 0; pixel < isSaturated.values.size(); ++pixel)
    {
      if (float & value = m_Pixels.values[pixel * Channels() + channel]; value >= level)
      {
        value = NAN;
        isSaturated.values[pixel] = 1;
      }
    }
    if (runs)
    {
      MaskPadding(m_Pixels, channel, *runs);
      MaskDarkPixels(m_Pixels, channel);
    }
    if (!variance.values.empty())
    {
      MaskSentinelVariances(m_Pixels, variance, channel);
    }
  }
  m_Quantum = QuantumOf(m_Pixels);
  m_Offsets = Offsets::Of(m_Pixels);
  m_Offsets.AddTo(m_Pixels, -1);
  // The colours of a mosaic saturate at different heights, so pixels that are one apart belong together.
  for (std::vector<std::size_t> & part : PartsAbove(Closed(isSaturated, Ones), 1))
  {
    m_PlateauNumbers.resize(Extent().Count(), -1);
    Plateau & plateau = m_Plateaus.emplace_back(Plateau{ {}, std::move(part) });
    for (const std::size_t pixel : plateau.pixels)
    {
      m_PlateauNumbers[pixel] = static_cast<int>(m_Plateaus.size()) - 1;
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        plateau.centre[axis] +=
          IndexAt(Extent(), static_cast<std::int64_t>(pixel))[axis] / static_cast<double>(plateau.pixels.size());
      }
    }
  }
}

int
PanelData::PlateauAt(const Point & point) const
{
  int number = -1;
  ForEachIndex(m_Plateaus.empty() ? Box() : Around(PixelAt(point), Ones).Intersection(Extent()),
               [&](const Index & at) { number = std::max(number, m_PlateauNumbers[Extent().Offset(at)]); });
  return number;
}
} // namespace dicodile::detection
