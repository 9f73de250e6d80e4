#include "image/NoiseSpectrum.h"

#include "image/NoiseConstants.h"

#include <cmath>

namespace dicodile
{
namespace
{
using Eigen::ArrayXf;

/** 1 for the plainest blocks, and 0 for the others. */
ArrayXf
Plainest(const ArrayXf & texture, double overlap)
{
  const double share =
    std::clamp(LeastPlainBlocks * overlap / static_cast<double>(texture.size()), PlainBlockShare, 1.0);
  return (texture <= QuantileOf(texture, share)).cast<float>();
}

ArrayXf
PlainPower(const BlockSpectra & blocks, const ArrayXf & factors, const ArrayXf & previous)
{
  const ArrayXf low = (blocks.frequencies > 0 && blocks.frequencies < TextureBelow).cast<float>() / previous;
  const ArrayXf texture = (blocks.power.transpose() * low.matrix()).array() / factors;
  ArrayXf       chosen = Plainest(texture, blocks.overlap);
  ArrayXf       plain = (blocks.power * (chosen / factors).matrix()).array() / chosen.sum();
  for (Eigen::Index cosine = 0; cosine < low.size(); ++cosine)
  {
    if (low[cosine] > 0)
    {
      // Blocks that were chosen by this cosine would have too little of it.
      const ArrayXf own = blocks.power.row(cosine).transpose().array() / factors;
      chosen = Plainest(texture - low[cosine] * own, blocks.overlap);
      plain[cosine] = (own * chosen).sum() / chosen.sum();
    }
  }
  plain[0] = plain[1];
  return plain.max(std::max(plain.maxCoeff() * 1e-9F, std::numeric_limits<float>::min()));
}

/** The power at half of each frequency, interpolated in its logarithm. */
ArrayXf
AtHalfFrequency(const ArrayXf & power, const Index & side)
{
  const Box cosines{ {}, side };
  return ArrayXf::NullaryExpr(power.size(), [&](Eigen::Index number) {
    const Index at = IndexAt(cosines, number);
    const Box   around{ PerAxis([&](int axis) { return at[axis] / 2; }),
                      PerAxis([&](int axis) { return (at[axis] + 3) / 2; }) };
    float       sum = 0;
    ForEachIndex(around, [&](const Index & near) { sum += std::log(power[cosines.Offset(near)]); });
    return std::exp(sum / static_cast<float>(around.Count()));
  });
}

/** The greatest local mean of the known values. */
float
PeakOf(const ArrayXf & values, const Index & side)
{
  const Image given({ {}, side }, 1, { values.begin(), values.end() });
  const Image means = LocalMeans(given, { side[0] / 8.0, side[1] / 8.0, side[2] / 8.0 });
  float       peak = 0;
  for (std::size_t at = 0; at < given.values.size(); ++at)
  {
    peak = std::max(peak, std::isnan(given.values[at]) ? 0 : means.values[at]);
  }
  return peak;
}

/** 1 for the cosines of a ring of frequencies. */
ArrayXf
Ring(const ArrayXf & frequencies, int ring)
{
  return (frequencies >= RingEdges.at(ring) && frequencies < RingEdges.at(ring + 1)).cast<float>();
}
} // namespace

NoiseSpectrum::NoiseSpectrum(const BlockSpectra & blocks, const ArrayXf & factors, const ArrayXf & previous)
  : plain(PlainPower(blocks, factors, previous))
{
  const Index &   side = blocks.shape.side;
  const ArrayXf & frequencies = blocks.frequencies;
  const float     from = PlateauFrom.For(side);
  const ArrayXf   all = (blocks.power * factors.inverse().matrix()).array() / static_cast<float>(blocks.Count());
  const auto    purityOf = [&](const ArrayXf & noise) -> ArrayXf { return (noise / all).min(1).square().max(1e-12F); };
  constexpr int Rings = RingEdges.size() - 1;
  ArrayXf       ofRings(Rings);
  ArrayXf       isIndependent = ArrayXf::Zero(plain.size());
  for (int ring = 0; ring < Rings; ++ring)
  {
    ofRings[ring] = blocks.Dependence(plain, Ring(frequencies, ring) * purityOf(plain), factors);
    if (std::abs(ofRings[ring]) < MostDependence)
    {
      isIndependent += Ring(frequencies, ring);
    }
  }
  // Where the noise shows alone in one ring, a ring that is far from independent holds mostly picture.
  ArrayXf isPicture = ArrayXf::Zero(plain.size());
  for (int ring = 0; ring < Rings; ++ring)
  {
    if (isIndependent.any() && ofRings[ring] > PictureDependence)
    {
      isPicture += Ring(frequencies, ring);
    }
  }
  dependence = (ofRings.head(Rings - 1).abs() + ofRings.tail(Rings - 1).abs()).minCoeff() / 2;

  // If the picture's power rises by a factor of `rise` from a frequency to half of it, this is the noise's share.
  const ArrayXf excess = (AtHalfFrequency(plain, side) - NoiseRise * plain).max(0);
  const auto    plateauIf = [&](float rise, const auto & isRead) {
    return PeakOf(isRead.select(plain - excess / (rise - NoiseRise), NAN), side);
  };
  const auto meanWhere = [&](const auto & holds) {
    return holds.select(plain, 0).sum() / static_cast<float>(holds.count());
  };
  const float least = plateauIf(LeastPictureRise, frequencies >= from);
  const float finest = meanWhere(frequencies >= QuantileOf(frequencies, 1 - FinestShare));
  const float coarsest = meanWhere(frequencies >= from / 2 && frequencies < from);
  const float independent = PeakOf((isIndependent > 0).select(plain, NAN), side);
  hasPlateau = least >= LeastCorrelatedFall * finest;
  // Correlated noise falls further below its plateau than the picture rises above it.
  const bool levelsOff = hasPlateau && coarsest <= std::min(least / finest, SteepestAbovePlateau) * least;
  const bool isWave = ofRings.minCoeff() < -WaveDependence;
  isDoubtful = !isWave && !levelsOff && independent > LeastIndependentFall * finest;
  isWhite = (!levelsOff && !isDoubtful) || isWave;
  const float plateau =
    std::max(plateauIf(UsualPictureRise, frequencies >= from && isPicture == 0), IndependentShare * independent);
  power = isWhite ? ArrayXf::Constant(plain.size(), finest)
                  : ArrayXf((frequencies < from).select(plateau, plain.min(plateau)));

  // Noise that falls steeply leaves the high frequencies to the picture, so it is read in the independent rings.
  const ArrayXf isRead = isDoubtful ? isIndependent : (frequencies >= LevelFrom).cast<float>().eval();
  band = purityOf(power) * (power / (AudibleShare * power.maxCoeff())).min(1) * isRead;
}
} // namespace dicodile
