#include "jobs/detect/PanelData.h"

#include "jobs/detect/Constants.h"
#include "kernels/Loops.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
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

PanelData::PanelData(Image pixels)
  : m_Pixels(std::move(pixels))
{
  for (int channel = 0; channel < Channels(); ++channel)
  {
    MaskFlatRuns(m_Pixels, channel);
  }
  m_LeastSigma = noise::LeastRelativeSigma * loops::FindRange(m_Pixels.values.data(), m_Pixels.values.size()).largest;
}
} // namespace dicodile::detection
