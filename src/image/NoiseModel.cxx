#include "image/NoiseModel.h"

#include "image/Blanks.h"
#include "image/Bulk.h"
#include "image/Details.h"
#include "image/GivenVariance.h"
#include "image/NoiseConstants.h"
#include "image/NoiseFit.h"
#include "image/Robust.h"
#include "image/SeriesNoise.h"
#include "image/ThickSlices.h"
#include "image/WhiteNoise.h"
#include "image/Windows.h"

#include <cmath>
#include <utility>

namespace dicodile
{
namespace
{
using Eigen::ArrayXf;

/** Blocks lie along the axes that the windows are long enough on. */
Index
BlockSideFor(const Index & shape, const Index & window)
{
  const Index usable = PerAxis([&](int axis) { return shape[axis] > 1 && window[axis] >= BlockSide.image ? 2 : 1; });
  return OnLongAxes(usable, BlockSide.For(usable), 1);
}

std::optional<NoiseFit>
FitAt(const std::vector<Image> & windows, const BlockShape & shape, const NoiseHints & hints, const Poll & poll)
{
  BlockSpectra blocks(windows, shape, poll);
  if (blocks.Count() < LeastBlocks || Volume(shape.side) == 1)
  {
    return {};
  }
  const auto zero = static_cast<float>(hints.zero);
  const auto fitBlocks = [&] { return NoiseFit(blocks, windows.front().channels, hints.rician, poll); };
  // A background of about four photons looks like air too. So unless told, it counts only if no factor explains it.
  const auto isExplained = [](const ChannelNoise & own) {
    return own.slope > 0 || (own.variesWithPlace && !own.isClean);
  };
  const bool hasAir = hints.rician || (blocks.ShowAir(zero) && !isExplained(fitBlocks().channels.front()));
  if (hasAir)
  {
    blocks.DropDarkOnes(zero);
  }
  NoiseFit fit = fitBlocks();
  fit.gauge.zeroOfAir = hasAir ? std::optional(zero) : std::nullopt;
  for (ChannelNoise & own : fit.channels)
  {
    // Pixels that are skipped leave a pixel's variance as it is, but it then fills a wider band.
    own.plateau *= std::sqrt(Volume(shape.stride));
    own.oversampling = shape.stride;
  }
  return fit;
}

/** The noise of an interpolated image is correlated over more pixels than a block resolves. So blocks skip pixels along
 * the axes whose higher frequencies are nearly empty, until they see noise. */
std::optional<NoiseFit>
FitAtAnyScale(const std::vector<Image> & windows, BlockShape shape, const NoiseHints & hints, const Poll & poll)
{
  std::optional<NoiseFit> best;
  ArrayXf                 plain;
  for (int octave = 0; octave <= MostOctavesSkipped; ++octave)
  {
    const std::optional<NoiseFit> fit = FitAt(windows, shape, hints, poll);
    if (!fit)
    {
      break;
    }
    if (octave == 0)
    {
      plain = fit->plain;
    }
    const auto heard = [](const ChannelNoise & own) { return own.isClean ? 0 : own.typical * own.plateau; };
    if (!best || heard(fit->channels.front()) > CoarserGain * heard(best->channels.front()))
    {
      best = fit;
    }
    const Index stride =
      PerAxis([&](int axis) { return shape.stride[axis] * (fit->steepness[axis] > OversampledSteepness ? 2 : 1); });
    if (std::exchange(shape.stride, stride) == stride)
    {
      break;
    }
  }
  if (best && !best->channels.front().isClean && best->channels.front().plateau > 1)
  {
    const double  plateau = best->channels.front().typical * best->channels.front().plateau;
    const ArrayXf shares = (plain / static_cast<float>(plateau * plateau)).min(1);
    best->gauge.shares.assign(shares.begin(), shares.end());
  }
  return best;
}

ChannelNoise
WhiteAndEven(double deviation, bool isClean)
{
  ChannelNoise noise;
  noise.deviation = noise.quiet = noise.typical = noise.loud = deviation;
  noise.isClean = isClean;
  return noise;
}

bool
IsWhiteAndEven(const ChannelNoise & noise)
{
  return noise.plateau == 1 && noise.slope == 0 && !noise.variesWithPlace;
}

/** The noise of the channels' sum, over what it would be if theirs were independent. A colour camera's is not. */
double
SharedBetweenChannels(const std::vector<Image> & windows)
{
  std::vector<Image> details;
  std::transform(windows.begin(), windows.end(), std::back_inserter(details), [](const Image & window) {
    return Details(WithoutBlanks(window), 2);
  });
  std::vector<float> sums;
  int                noisy = 0;
  for (int channel = 0; channel < windows.front().channels; ++channel)
  {
    std::vector<float> own;
    for (const Image & detail : ChannelOfEach(details, channel))
    {
      own.insert(own.end(), detail.values.begin(), detail.values.end());
    }
    if (const auto scale = static_cast<float>(RobustScale(own)); scale > 0)
    {
      sums.resize(own.size());
      std::transform(own.begin(), own.end(), sums.begin(), sums.begin(), [&](float value, float sum) {
        return sum + value / scale;
      });
      ++noisy;
    }
  }
  const double shared = RobustScale(std::move(sums)) / std::sqrt(std::max(noisy, 1));
  return shared > LeastShared ? shared : 1;
}

ArrayXf
AsArray(const std::vector<float> & values)
{
  return ArrayXf::Map(values.data(), static_cast<Eigen::Index>(values.size()));
}
} // namespace

NoiseModel::NoiseModel(const std::vector<WeightedImage> & sample, const NoiseHints & hints, const Poll & poll)
  : shape(hints.size)
  , rician(hints.rician)
  , isGiven(!sample.front().variance.values.empty())
{
  const std::vector<Image> windows = Joined(PixelsOfEach(sample));
  if (const std::optional<int> thick = ThickAxisOf(windows, hints.spacing))
  {
    shape[*thick] = 1;
  }
  if (!isGiven)
  {
    Fit(windows, hints, poll);
    return;
  }
  m_Gauges.emplace_back();
  for (int channel = 0; channel < windows.front().channels; ++channel)
  {
    poll();
    channels.push_back(NoiseOfVariance(sample, channel, rician));
  }
}

void
NoiseModel::Fit(const std::vector<Image> & windows, const NoiseHints & hints, const Poll & poll)
{
  const BlockShape blocks{ BlockSideFor(shape, windows.front().box.Size()) };
  const int        count = windows.front().channels;
  const int        groups = count >= LeastSeries ? 1 : count;
  for (int group = 0; group < groups; ++group)
  {
    const std::optional<NoiseFit> fit =
      FitAtAnyScale(groups > 1 ? ChannelOfEach(windows, group) : windows, blocks, hints, poll);
    m_Gauges.push_back(fit ? fit->gauge : Gauge());
    for (int member = 0; member < count / groups; ++member)
    {
      poll();
      const WhiteNoise white(ChannelOfEach(windows, group + member), rician);
      const bool       isFound = fit && !fit->channels[member].isClean &&
                           (!IsWhiteAndEven(fit->channels[member]) || (fit->gauge.zeroOfAir && !rician));
      // The edges of a drawing may pass for correlated noise, but between them it has no detail at all.
      const bool isDrawing = isFound && white.deviation == 0 && fit->channels[member].plateau > 1;
      channels.push_back(isFound && !isDrawing ? fit->channels[member] : WhiteAndEven(white.deviation, white.isClean));
    }
  }
  if (count >= LeastSeries)
  {
    CheckAgainstChannels(windows);
  }
  const double shared = groups > 1 ? SharedBetweenChannels(windows) : 1;
  for (ChannelNoise & own : channels)
  {
    own.shared = shared;
  }
}

// One channel alone cannot tell fine anatomy from noise, but the anatomy is the same in the others.
void
NoiseModel::CheckAgainstChannels(const std::vector<Image> & windows)
{
  const SeriesNoise   series(windows);
  std::vector<double> typical(channels.size());
  std::transform(channels.begin(), channels.end(), typical.begin(), std::mem_fn(&ChannelNoise::typical));
  const bool isClean = std::all_of(channels.begin(), channels.end(), std::mem_fn(&ChannelNoise::isClean));
  if (series.deviation > 0 &&
      (isClean ? series.isFlat : Quantile(typical, 0.5) > MostOverSeriesNoise * series.deviation))
  {
    const bool isFaint = series.deviation < BulkOf(KnownValues(windows)).Length() / CleanContrastToSeriesNoise;
    channels.assign(channels.size(), WhiteAndEven(series.deviation, isFaint));
    m_Gauges = { Gauge() };
  }
}

bool
NoiseModel::NeedsMap() const
{
  return std::any_of(channels.begin(), channels.end(), std::mem_fn(&ChannelNoise::variesWithPlace));
}

CellSums
NoiseModel::MapSums(const Image & part, const Index & step, const Poll & poll) const
{
  const auto groups = static_cast<int>(m_Gauges.size());
  CellSums   cells;
  cells.sums = cells.counts = Image(CellsOf(part.box, step), groups);
  for (int group = 0; group < groups; ++group)
  {
    const ChannelNoise & common = channels[group];
    const Gauge &        gauge = m_Gauges[group];
    if (!common.variesWithPlace)
    {
      continue;
    }
    BlockSpectra blocks({ groups > 1 ? part.Channel(group) : part }, { gauge.side, common.oversampling }, poll);
    if (gauge.zeroOfAir)
    {
      blocks.DropDarkOnes(*gauge.zeroOfAir);
    }
    if (blocks.Count() == 0)
    {
      continue;
    }
    const ArrayXf base = ArrayXf::NullaryExpr(blocks.Count(), [&](Eigen::Index block) {
      const ChannelNoise & own = channels[group + blocks.channels[block]];
      return static_cast<float>(std::log(own.deviation * own.deviation * own.Line(blocks.means[block])));
    });
    ArrayXf       expected;
    ArrayXf       map = ArrayXf::Zero(blocks.Count());
    ArrayXf       rest;
    ArrayXf       weights;
    for (int round = 0; round < FitRounds; ++round)
    {
      const BlockLevels levels(blocks, AsArray(gauge.spectrum), AsArray(gauge.band), expected);
      expected = rician ? base + RicianFactors(blocks.means, (base + map).exp()) : base;
      rest = levels.logs - expected;
      weights = levels.weights;
      map = blocks.Smoothed(rest, weights, MapReach(blocks.shape));
      expected += map;
    }
    for (Eigen::Index block = 0; block < blocks.Count(); ++block)
    {
      const Index        centre = blocks.CentreOf(block);
      const std::int64_t cell = cells.sums.box.Offset(PerAxis([&](int axis) { return centre[axis] / step[axis]; }));
      cells.sums.values[cell * groups + group] += weights[block] * rest[block];
      cells.counts.values[cell * groups + group] += weights[block];
    }
  }
  return cells;
}

void
NoiseModel::SetMap(const CellSums & whole, const Index & step)
{
  m_Map = { step, Image(whole.sums.box, whole.sums.channels) };
  for (int group = 0; group < whole.sums.channels; ++group)
  {
    const Image  sums = whole.sums.Channel(group);
    const Image  counts = whole.counts.Channel(group);
    const double count = std::accumulate(counts.values.begin(), counts.values.end(), 0.0);
    if (count == 0)
    {
      continue;
    }
    const double       mean = std::accumulate(sums.values.begin(), sums.values.end(), 0.0) / count;
    const double       prior = PriorWeight * count / static_cast<double>(counts.values.size());
    const Lengths      reach = MapReach({ m_Gauges[group].side, channels[group].oversampling });
    const auto         sigma = [&](int axis) { return std::max(reach[axis] / step[axis], LeastMapSigmaInCells); };
    const Lengths      sigmas{ sigma(0), sigma(1), sigma(2) };
    Image              map = sums.Blurred(sigmas).With(counts.Blurred(sigmas), [&](float sum, float weight) {
      return static_cast<float>((sum + prior * mean) / (weight + prior));
    });
    std::vector<float> known =
      KnownValues({ map.With(counts, [](float value, float weight) { return weight > 0 ? value : NAN; }) });
    const float ceiling = Quantile(known, MapFloorQuantile) + std::log(MostMapRange);
    m_Map.means.SetChannel(group, map.With(map, [&](float value, float) { return std::min(value, ceiling); }));
  }
}

Image
NoiseModel::Map(const Box & box) const
{
  if (m_Map.means.values.empty())
  {
    return {};
  }
  const Image logs = m_Map.Over(box, m_Map.means.channels);
  Image       map(box, static_cast<int>(channels.size()));
  const int   members = map.channels / logs.channels;
  for (std::size_t at = 0; at < logs.values.size(); ++at)
  {
    std::fill_n(&map.values[at * members], members, std::exp(logs.values[at]));
  }
  return map;
}

Image
NoiseModel::MapOf(const WeightedImage & part) const
{
  if (!isGiven)
  {
    return Map(part.pixels.box);
  }
  Image map(part.pixels.box, part.pixels.channels);
  for (int channel = 0; channel < map.channels; ++channel)
  {
    map.SetChannel(channel,
                   MapOfVariance({ part.pixels.Channel(channel), part.variance.Channel(channel) }, channels[channel]));
  }
  return map;
}
} // namespace dicodile
