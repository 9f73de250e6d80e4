#include "jobs/detect/PanelData.h"

#include "image/Robust.h"
#include "jobs/detect/Constants.h"
#include "jobs/detect/Typical.h"

#include <cmath>
#include <utility>

namespace dicodile::detection
{
namespace
{
/** Calls `visit` with the place in the values of each of a value's neighbours along the axes, in its channel. */
template <typename TVisitor>
void
ForEachNeighbour(const Image & image, std::size_t value, const TVisitor & visit)
{
  std::size_t stride = image.channels;
  for (const std::size_t length : image.box.Size())
  {
    const std::size_t index = value / stride % length;
    if (index > 0)
    {
      visit(value - stride);
    }
    if (index + 1 < length)
    {
      visit(value + stride);
    }
    stride *= length;
  }
}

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

/** The level at which a channel saturates, or NaN. A detector that saturates gives runs of its largest value. */
float
SaturationOf(const Image & image, int channel)
{
  const std::vector<float> & values = image.values;
  float                      largest = -INFINITY;
  std::size_t                pairs = 0;
  for (std::size_t at = channel + image.channels; at < values.size(); at += image.channels)
  {
    if (values[at] > largest)
    {
      largest = values[at];
      pairs = 0;
    }
    else if (values[at] == largest && values[at - image.channels] == largest)
    {
      ++pairs;
    }
  }
  return pairs >= defects::LeastSaturatedPairs ? largest : NAN;
}

/** Masks a channel's saturated values, and its long runs of one value, which are padding. */
void
MaskFlatRuns(Image & image, int channel)
{
  std::vector<float> &                             values = image.values;
  const float                                      saturation = SaturationOf(image, channel);
  std::vector<std::pair<std::size_t, std::size_t>> flatRuns;
  double                                           runs = 0;
  double                                           padded = 0;
  for (std::size_t first = channel, end = first; first < values.size(); first = end)
  {
    do
    {
      end += image.channels;
    } while (end < values.size() && values[end] == values[first]);
    const std::size_t length = (end - first) / image.channels;
    const bool        isPadding = length >= defects::LeastPaddingRun;
    ++runs;
    if (isPadding)
    {
      padded += static_cast<double>(length);
    }
    if (isPadding || values[first] == saturation)
    {
      flatRuns.emplace_back(first, end);
    }
  }
  // In an image without noise, or with few counts, equal values are true ones.
  const auto count = static_cast<double>(image.box.Count());
  if (runs <= defects::LeastChangingShare * (count - padded) || padded >= defects::LargestPaddedShare * count)
  {
    return;
  }
  for (const auto & [first, end] : flatRuns)
  {
    for (std::size_t at = first; at < end; at += image.channels)
    {
      values[at] = NAN;
    }
  }
}
} // namespace

PanelData::PanelData(Image pixels, const Image & variance)
  : m_Pixels(std::move(pixels))
  , m_LeastSigma(noise::LeastRelativeSigma * std::max(1.0F, TypicalExtreme(m_Pixels)))
{
  for (int channel = 0; channel < Channels(); ++channel)
  {
    // Sentinels go first, since one would hide the level of saturation.
    MaskSentinels(m_Pixels, channel, m_LeastSigma);
    MaskFlatRuns(m_Pixels, channel);
    if (!variance.values.empty())
    {
      MaskSentinelVariances(m_Pixels, variance, channel);
    }
  }
}
} // namespace dicodile::detection
