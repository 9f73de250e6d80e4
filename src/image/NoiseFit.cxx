#include "image/NoiseFit.h"

#include "image/NoiseConstants.h"

#include <cmath>

namespace dicodile
{
namespace
{
using Eigen::ArrayXf;

/** The variance of magnitudes in the dark, over that of the complex noise's parts: 2 - pi / 2. */
constexpr float RayleighFactor = 0.4292F;

/** The state of the fit, as logarithms of each block's factors. */
class Fitter
{
public:
  Fitter(const BlockSpectra & blocks, int channels, bool rician)
    : m_Blocks(blocks)
    , m_Rician(rician)
    , m_Dark(QuantileOf(blocks.means, DarkQuantile))
    , m_Range(QuantileOf(blocks.means, 1 - DarkQuantile) - m_Dark)
    , m_Line(ArrayXf::Zero(blocks.Count()))
    , m_Map(m_Line)
    , m_Offsets(ArrayXf::Zero(channels))
    , m_Spectrum(blocks, m_Line.exp(), ArrayXf::Ones(m_Blocks.frequencies.size()))
  {}

  void
  Improve(int round)
  {
    const ArrayXf & power = m_Spectrum.power;
    m_Levels.emplace(m_Blocks, power, m_Spectrum.band, round > 0 ? Model() : ArrayXf());
    if (m_Rician)
    {
      // The plainest blocks may be dark ones. From above, the level is right after one round; from below it creeps.
      m_Line =
        RicianFactors(m_Blocks.means, (Model() - m_Line).exp() * power.mean() / (round == 0 ? RayleighFactor : 1));
    }
    else
    {
      FitLine();
    }
    FitMap();
    m_Spectrum = NoiseSpectrum(m_Blocks, Model().exp(), power);
  }

  void
  Conclude(NoiseFit & fit) const
  {
    const ArrayXf & power = m_Spectrum.power;
    const float     middle = m_Levels->Mean(m_Map);
    const ArrayXf   deviations = ((m_Rician ? Model() - m_Line : Model()).exp() * power.mean()).sqrt();
    const ArrayXf   relative = deviations / (OfChannels(m_Offsets) / 2).exp();
    ChannelNoise    common;
    common.plateau = m_Spectrum.isWhite ? 1 : std::sqrt(power.maxCoeff() / power.mean());
    common.slope = m_Slope;
    common.dark = m_Dark;
    common.variesWithPlace = m_HasMap;
    common.isClean = !IsCredible();
    const std::array<float, 3> range{ QuantileOf(relative, QuietQuantile),
                                      QuantileOf(relative, 0.5),
                                      QuantileOf(relative, 1 - QuietQuantile) };
    for (const float offset : m_Offsets)
    {
      ChannelNoise & own = fit.channels.emplace_back(common);
      own.deviation = std::sqrt(std::exp(middle + offset) * power.mean());
      own.quiet = range[0] * std::exp(offset / 2);
      own.typical = range[1] * std::exp(offset / 2);
      own.loud = range[2] * std::exp(offset / 2);
    }
    const ArrayXf spectrum = power / power.mean();
    fit.gauge = { m_Blocks.shape.side,
                  { spectrum.begin(), spectrum.end() },
                  { m_Spectrum.band.begin(), m_Spectrum.band.end() } };
    fit.plain = m_Spectrum.plain * static_cast<float>(std::pow(fit.channels.front().typical, 2) / power.mean());
    const Box cosines{ {}, m_Blocks.shape.side };
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      std::array<double, 2> halves{};
      ForEachIndex(cosines, [&](const Index & at) {
        if (at[axis] > 0)
        {
          halves.at(2 * at[axis] / cosines.upper[axis]) += m_Spectrum.plain[cosines.Offset(at)];
        }
      });
      fit.steepness[axis] = halves[1] > 0 ? halves[0] / halves[1] : 0;
    }
  }

private:
  [[nodiscard]] ArrayXf
  OfChannels(const ArrayXf & values) const
  {
    return values(m_Blocks.channels);
  }

  [[nodiscard]] ArrayXf
  Model() const
  {
    return m_Line + m_Map + OfChannels(m_Offsets);
  }

  /** Each channel's mean of the values, less that of all. */
  [[nodiscard]] ArrayXf
  OffsetsOf(const ArrayXf & values) const
  {
    const float mean = m_Levels->Mean(values);
    ArrayXf     sums = ArrayXf::Zero(m_Offsets.size());
    ArrayXf     weights = sums + PriorWeight * m_Levels->weights.mean();
    for (Eigen::Index block = 0; block < values.size(); ++block)
    {
      sums[m_Blocks.channels[block]] += m_Levels->weights[block] * (values[block] - mean);
      weights[m_Blocks.channels[block]] += m_Levels->weights[block];
    }
    return sums / weights;
  }

  /** Uneven noise moves the finer half of the band as much as the coarser half, which gives 1. Texture gives less. */
  [[nodiscard]] float
  Agreement(const ArrayXf & factor) const
  {
    std::vector<Eigen::Index> order(m_Spectrum.band.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(
      order.begin(), order.end(), [&](auto a, auto b) { return m_Blocks.frequencies[a] < m_Blocks.frequencies[b]; });
    ArrayXf coarser = ArrayXf::Zero(m_Spectrum.band.size());
    float   left = m_Spectrum.band.sum() / 2;
    for (const Eigen::Index cosine : order)
    {
      coarser[cosine] = std::clamp(left, 0.0F, m_Spectrum.band[cosine]);
      left -= m_Spectrum.band[cosine];
    }
    const auto movement = [&](const ArrayXf & half) {
      return m_Levels->Mean((factor - m_Levels->Mean(factor)) * m_Blocks.Energies(m_Spectrum.power, half).log());
    };
    return movement(m_Spectrum.band - coarser) / movement(coarser);
  }

  /** Whether the blocks in which a factor is highest hold louder noise, and not texture. `model` includes it. */
  [[nodiscard]] bool
  RaisesNoise(const ArrayXf & factor, const ArrayXf & model, float leastAgreement) const
  {
    const float agreement = Agreement(factor);
    if (m_Spectrum.isWhite)
    {
      return agreement >= leastAgreement;
    }
    const ArrayXf highest = (factor >= QuantileOf(factor, 1 - HighestShare)).select(model.exp(), NAN);
    return agreement < MostAgreement &&
           m_Blocks.Dependence(m_Spectrum.power, m_Spectrum.band, highest) < MostDependenceWhereLoud;
  }

  /** Takes the slope that leaves the least which a wide map could not explain as well. */
  void
  FitLine()
  {
    Lengths reach = MapReach(m_Blocks.shape);
    std::transform(reach.begin(), reach.end(), reach.begin(), [](double sigma) { return 2 * sigma; });
    const auto lineOf = [&](float slope) -> ArrayXf { return (slope * (m_Blocks.means - m_Dark).max(0)).log1p(); };
    const auto misfitOf = [&](float slope) {
      ArrayXf rest = m_Levels->logs - lineOf(slope);
      rest -= OfChannels(OffsetsOf(rest));
      return m_Levels->Mean((rest - m_Blocks.Smoothed(rest, m_Levels->weights, reach)).square());
    };
    const float flat = misfitOf(0);
    float       least = flat;
    m_Slope = 0;
    for (int step = 1; step <= SlopeSteps && m_Range > 0; ++step)
    {
      const float slope = (std::exp2(0.5F * static_cast<float>(step)) - 1) / m_Range;
      if (const float misfit = misfitOf(slope); misfit < least)
      {
        least = misfit;
        m_Slope = slope;
      }
    }
    // Correlated noise has few degrees of freedom in a block, so most of its misfit is chance.
    const float chance = 2 / m_Levels->freedom;
    if (least - chance > MostLineMisfit * (flat - chance) || flat - least < LeastMapSpread * LeastMapSpread ||
        !RaisesNoise(lineOf(m_Slope), Model() - m_Line + lineOf(m_Slope), LeastLineAgreement))
    {
      m_Slope = 0;
    }
    m_Line = lineOf(m_Slope);
  }

  void
  FitMap()
  {
    m_Offsets = OffsetsOf(m_Levels->logs - m_Line - m_Map);
    const ArrayXf rest = m_Levels->logs - m_Line - OfChannels(m_Offsets);
    const float   mean = m_Levels->Mean(rest);
    m_Map = m_Blocks.Smoothed(rest, m_Levels->weights, MapReach(m_Blocks.shape));
    m_HasMap = std::sqrt(m_Levels->Mean((m_Map - mean).square())) > LeastMapSpread;
    // Without a map, noise that is uneven even in the plainer blocks would not be noise at all.
    const auto isUneven = [&] {
      return m_Blocks.Dependence(m_Spectrum.power, m_Spectrum.band, (Model() - m_Map).exp()) > UnevenDependence &&
             (!m_Spectrum.isWhite || Agreement(m_Map) > LeastLineAgreement);
    };
    const bool mayBeTexture = m_Spectrum.isWhite && m_Spectrum.hasPlateau;
    m_HasMap = m_HasMap && ((!mayBeTexture && RaisesNoise(m_Map, Model(), LeastMapAgreement)) || isUneven());
    m_Map = m_Map.min(QuantileOf(m_Map, MapFloorQuantile) + std::log(MostMapRange));
    if (!m_HasMap)
    {
      m_Map.setConstant(mean);
    }
  }

  /** The more of the image that would be removed, the more it must behave as noise does. */
  [[nodiscard]] bool
  IsCredible() const
  {
    const float variance = Model().exp().mean() * m_Spectrum.power.mean();
    const float detail = m_Blocks.power.mean();
    const float coarse = (m_Blocks.means - m_Blocks.means.mean()).square().mean();
    const float share = std::sqrt(variance / (detail + coarse));
    const float loudness = std::sqrt(Model().exp().mean() * m_Spectrum.power.maxCoeff() / detail);
    const float slack = std::max(0.0F, 1 - share / ShareWithoutSlack);
    const bool  skips = m_Blocks.shape.stride != Ones;
    if (m_Spectrum.isWhite)
    {
      return !skips && loudness > LeastLoudness && std::sqrt(variance) > m_Range / CleanContrastToNoise &&
             m_Spectrum.dependence < MostDependence + (m_HasMap ? 0 : WhiteSlack * slack);
    }
    const bool isIndependent =
      m_Spectrum.isDoubtful || m_Spectrum.dependence < MostDependence + CorrelatedSlack * slack;
    if (m_Spectrum.isDoubtful || skips)
    {
      // A smooth random field with nothing else in it is more likely a texture, and nothing would be left of it.
      const float strongest = m_Blocks.power.rowwise().mean().maxCoeff();
      const bool  hasPicture = m_Rician ||
                              coarse * static_cast<float>(m_Blocks.power.rows()) > LeastPictureOverField * strongest ||
                              strongest > LeastPictureOverField * Model().exp().mean() * m_Spectrum.plain.maxCoeff();
      const double blocks = skips ? LeastDoubtfulBlocks.image : LeastDoubtfulBlocks.For(m_Blocks.shape.side);
      return isIndependent && hasPicture && share > LeastDoubtfulShare &&
             static_cast<double>(m_Blocks.Count()) > blocks * m_Blocks.overlap;
    }
    return isIndependent && loudness > LeastCorrelatedLoudness;
  }

  const BlockSpectra & m_Blocks;
  const bool           m_Rician;
  const float          m_Dark;
  const float          m_Range;

  ArrayXf m_Line;
  ArrayXf m_Map;
  /** For each channel. */
  ArrayXf                    m_Offsets;
  NoiseSpectrum              m_Spectrum;
  float                      m_Slope = 0;
  bool                       m_HasMap = false;
  std::optional<BlockLevels> m_Levels;
};
} // namespace

BlockLevels::BlockLevels(const BlockSpectra & blocks,
                         const ArrayXf &      spectrum,
                         const ArrayXf &      band,
                         const ArrayXf &      expected)
  : freedom(1 / (band / band.sum()).square().sum())
{
  const ArrayXf energy = blocks.Energies(spectrum, band);
  // The mean logarithm of a chi-square variable over its freedom, by the series of the digamma function.
  logs = energy.log() + 1 / freedom + 1 / (3 * freedom * freedom);
  weights = ArrayXf::Ones(energy.size());
  // In a volume nearly every block holds an edge, and has frequencies enough that it does not reach.
  if (CountLongAxes(blocks.shape.side) < MaximumAxes)
  {
    const ArrayXf & frequencies = blocks.frequencies;
    const ArrayXf   low = blocks.Energies(spectrum, (frequencies > 0 && frequencies < LevelFrom).cast<float>());
    weights = (EdgeFrom * energy / low).min(1).square();
  }
  if (expected.size() > 0)
  {
    weights *= (expected + std::sqrt(8 / freedom) - energy.log()).min(0).exp().square();
  }
  weights = weights.max(1e-12F);
}

Lengths
MapReach(const BlockShape & shape)
{
  const auto along = [&](int axis) { return shape.side[axis] > 1 ? MapSigma.For(shape.side) * shape.stride[axis] : 1; };
  return { along(0), along(1), along(2) };
}

ArrayXf
RicianFactors(const ArrayXf & means, const ArrayXf & variances)
{
  // Within 0.03 of the correction factor of Koay and Basser (2006).
  return (1 - 0.9F * variances / means.square()).max(RayleighFactor).log();
}

NoiseFit::NoiseFit(const BlockSpectra & blocks, int channelCount, bool rician, const Poll & poll)
{
  Fitter fitter(blocks, channelCount, rician);
  for (int round = 0; round < FitRounds; ++round)
  {
    poll();
    fitter.Improve(round);
  }
  fitter.Conclude(*this);
}
} // namespace dicodile
