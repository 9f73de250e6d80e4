#include "jobs/detect/Peaks.h"

#include "image/Robust.h"
#include "jobs/detect/Levels.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** The place in the panel's values of the channel in which a pixel is the most sigmas from the background. */
std::size_t
StrongestValue(const Panel & panel, const Index & at)
{
  const Image & residual = panel.sources.Residual();
  const auto    chiSquare = [&](std::size_t value) {
    return std::pow(residual.values[value], 2) * panel.noise.Precisions().values[value];
  };
  const std::size_t first = residual.box.Offset(at) * residual.channels;
  std::size_t       best = first;
  for (std::size_t value = first + 1; value < first + residual.channels; ++value)
  {
    if (chiSquare(value) > chiSquare(best))
    {
      best = value;
    }
  }
  return best;
}

/** The sum of the two values that lie `distance` pixels from a peak along an axis, over the peak's own, in its
 * strongest channel. It is NaN if one of them is not known. */
float
FlanksOf(const Peak & peak, int axis, int distance)
{
  const Image &     residual = peak.panel->sources.Residual();
  const std::size_t top = StrongestValue(*peak.panel, peak.at);
  float             sum = 0;
  for (const int step : { -distance, distance })
  {
    Index at = peak.at;
    at[axis] += step;
    const std::size_t other = residual.box.Offset(at) * residual.channels + top % residual.channels;
    if (!residual.box.Contains(at) || !(peak.panel->noise.Precisions().values[other] > 0))
    {
      return NAN;
    }
    sum += residual.values[other] / residual.values[top];
  }
  return sum;
}

/** Whether a peak is as narrow along some axis as a hot pixel or a cosmic ray. */
bool
IsSharp(const Peak & peak)
{
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (peak.panel->data.Extent().Size()[axis] > 2 && !(FlanksOf(peak, axis, 1) > peaks::LeastNeighbourShare))
    {
      return true;
    }
  }
  return false;
}

/** For each channel, the precision of pixels without light. */
std::vector<float>
DarkPrecisions(const Image & precisions)
{
  std::vector<float> dark;
  for (int channel = 0; channel < precisions.channels; ++channel)
  {
    std::vector<float> some;
    for (std::size_t at = channel; at < precisions.values.size(); at += noise::Thinning * precisions.channels)
    {
      some.push_back(precisions.values[at]);
    }
    dark.push_back(Quantile(some, peaks::DarkPrecisionQuantile));
  }
  return dark;
}

/** The square of the blurred residual over its variance, summed over the channels. It takes one precision for each
 * channel, since a variance that follows the data would flatten a bright peak. */
Image
SquaredHeights(const Panel & panel, double sigma, const std::vector<float> & precisions)
{
  const auto  ifKnown = [](float value, float precision) { return precision > 0 ? value : 0; };
  const Image smooth =
    BlurredWithinZeros(panel.sources.Residual().With(panel.noise.Precisions(), ifKnown), { sigma, sigma, sigma });
  const double gain = NoiseShareOfBlur(smooth.box.Size(), { sigma, sigma, sigma });
  Image        squares(panel.data.Extent(), 1);
  for (std::size_t at = 0; at < smooth.values.size(); ++at)
  {
    squares.values[at / smooth.channels] +=
      smooth.values[at] * smooth.values[at] * precisions[at % smooth.channels] / static_cast<float>(gain);
  }
  return squares;
}

/** Whether a peak rises well above the values at some distance, along any axis. Noise on a swell that the background's
 * first guess has missed is high, but does not. */
bool
StandsOut(const Image & squaredHeights, const Index & at, int distance)
{
  const Box & box = squaredHeights.box;
  const auto  heightAt = [&](const Index & place) { return std::sqrt(squaredHeights.values[box.Offset(place)]); };
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    Index before = at;
    Index after = at;
    before[axis] = std::max(at[axis] - distance, box.lower[axis]);
    after[axis] = std::min(at[axis] + distance, box.upper[axis] - 1);
    if (heightAt(at) - (heightAt(before) + heightAt(after)) / 2 > peaks::LeastRise)
    {
      return true;
    }
  }
  return false;
}

std::vector<Peak>
PeaksAfterBlur(const Panel & panel, double sigma)
{
  const Image &            precisions = panel.noise.Precisions();
  const std::vector<float> dark = DarkPrecisions(precisions);
  const Image              squares = SquaredHeights(panel, sigma, dark);
  const double             least = std::pow(peaks::LeastHeight + std::sqrt(precisions.channels), 2);
  const auto               reach = static_cast<int>(std::ceil(peaks::ReachInSigmas * sigma));
  std::vector<Peak>        found;
  ForEachIndex(squares.box, [&](const Index & at) {
    const float square = squares.values[squares.box.Offset(at)];
    if (!(square > least && IsLocalMaximum(squares, at, { reach, reach, reach })))
    {
      return;
    }
    const Peak        peak{ &panel, at, std::sqrt(square) };
    const std::size_t top = StrongestValue(panel, at);
    // In a noisy part of the panel a peak must be higher.
    const float discount =
      std::min(1.0F, peaks::ToleratedVarianceRatio * precisions.values[top] / dark[top % precisions.channels]);
    if (square * discount > least && !IsSharp(peak) && StandsOut(squares, at, peaks::RiseDistance * reach))
    {
      found.push_back(peak);
    }
  });
  return found;
}

/** The FWHM along an axis of the typical profile of the higher half of the peaks. It looks no further than `largest`.
 */
double
TypicalFwhm(const std::vector<Peak> & found, int axis, int largest)
{
  double fwhm = 0;
  double last = 1;
  for (int distance = 1; last > 0.5 && 2 * distance <= largest; ++distance)
  {
    // Each peak counts twice, so that the 0 decides only if there is none.
    std::vector<float> heights{ 0 };
    for (std::size_t peak = 0; peak < DivideUp<std::size_t>(found.size(), 2); ++peak)
    {
      if (const float height = FlanksOf(found[peak], axis, distance) / 2; !std::isnan(height))
      {
        heights.insert(heights.end(), 2, height);
      }
    }
    const double next = Quantile(heights, peaks::ProfileQuantile);
    fwhm += next > 0.5 ? 2 : 2 * (last - 0.5) / (last - next);
    last = next;
  }
  return fwhm;
}
} // namespace

bool
IsLocalMaximum(const Image & image, const Index & at, const Index & reach)
{
  const std::vector<float> & values = image.values;
  const std::int64_t         own = image.box.Offset(at);
  const auto                 isHighestWithin = [&](const Index & distance) {
    const Box near = Around(at, distance).Intersection(image.box);
    bool      highest = true;
    ForEachRow(near, [&](const Index & row) {
      const std::int64_t first = image.box.Offset(row);
      for (std::int64_t other = first; highest && other < first + near.Size()[0]; ++other)
      {
        highest = values[other] < values[own] || (values[other] == values[own] && other >= own);
      }
    });
    return highest;
  };
  // The nearest neighbours rule out nearly all pixels, at little cost.
  return isHighestWithin(PerAxis([&](int axis) { return std::min(1, reach[axis]); })) && isHighestWithin(reach);
}

std::vector<Peak>
FindPeaks(const Panel & panel)
{
  // Broad, faint sources stand out only after a wider blur.
  std::vector<Peak> best;
  for (const double sigma : peaks::BlurSigmas)
  {
    if (best.size() >= peaks::Enough)
    {
      break;
    }
    if (std::vector<Peak> found = PeaksAfterBlur(panel, sigma);
        found.size() > peaks::LeastGainOfWiderBlur * best.size())
    {
      best = std::move(found);
    }
  }
  return best;
}

std::vector<Peak>
DominantPeaks(const Panels & panels, const Index & patternSize)
{
  std::vector<Peak> all;
  for (const Panel & panel : panels)
  {
    const std::vector<Peak> found = FindPeaks(panel);
    all.insert(all.end(), found.begin(), found.end());
  }
  std::stable_sort(all.begin(), all.end(), [](const Peak & a, const Peak & b) { return a.height > b.height; });
  all.resize(std::min(all.size(), peaks::Most));
  const Index       reach = PerAxis([&](int axis) { return patternSize[axis] / peaks::SideLobeDivisor; });
  std::vector<Peak> dominant;
  for (auto peak = all.begin(); peak != all.end(); ++peak)
  {
    const Box near = Around(peak->at, reach);
    if (std::none_of(all.begin(), peak, [&](const Peak & higher) {
          return higher.panel == peak->panel && near.Contains(higher.at);
        }))
    {
      dominant.push_back(*peak);
    }
  }
  return dominant;
}

Lengths
FwhmOf(const std::vector<Peak> & peaks, const Index & largest)
{
  return { TypicalFwhm(peaks, 0, largest[0]), TypicalFwhm(peaks, 1, largest[1]), TypicalFwhm(peaks, 2, largest[2]) };
}
} // namespace dicodile::detection
