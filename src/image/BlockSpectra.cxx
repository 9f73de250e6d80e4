#include "image/BlockSpectra.h"

#include "image/Blanks.h"
#include "image/CosineTransform.h"
#include "image/NoiseConstants.h"
#include "image/Robust.h"

#include <cmath>

namespace dicodile
{
namespace
{
std::vector<Grid>
CornersOf(const std::vector<Image> & windows, const BlockShape & shape)
{
  std::vector<Grid> grids(windows.size());
  // An odd step keeps out of time with the blocks of JPEG and with a camera's colour filters.
  for (int step = 3;; step += 2)
  {
    std::int64_t blocks = 0;
    bool         canThin = false;
    for (std::size_t number = 0; number < windows.size(); ++number)
    {
      const Box corners = windows[number].box.Grown({}, Subtract(Ones, shape.Span()));
      grids[number] = { corners, PerAxis([&](int axis) {
                          return shape.side[axis] > 1 ? step * shape.stride[axis] : DivideUp(step, 4);
                        }) };
      blocks += static_cast<std::int64_t>(grids[number].Count()) * windows[number].channels;
      canThin = canThin || grids[number].Count() > 1;
    }
    if (blocks * Volume(shape.side) <= MostCoefficients || !canThin)
    {
      return grids;
    }
  }
}

Eigen::ArrayXf
FrequenciesOf(const Index & side)
{
  return Eigen::ArrayXf::NullaryExpr(Volume(side), [&](Eigen::Index number) {
    const Index at = IndexAt({ {}, side }, number);
    return static_cast<float>(8 * std::hypot(1.0 * at[0] / side[0], 1.0 * at[1] / side[1], 1.0 * at[2] / side[2]));
  });
}

/** The mean logarithm of `measured` in the plainer half of the blocks by `ranking`, less that in the very plainest. */
float
DropIn(const Eigen::ArrayXf & measured, const Eigen::ArrayXf & ranking)
{
  const auto isPlainest = ranking <= QuantileOf(ranking, PlainestShare);
  const auto isPlain = !isPlainest && ranking <= QuantileOf(ranking, 0.5);
  const auto meanWhere = [logs = measured.log().eval()](const auto & holds) {
    return holds.select(logs, 0).sum() / static_cast<float>(holds.count());
  };
  return meanWhere(isPlain) - meanWhere(isPlainest);
}
} // namespace

float
QuantileOf(const Eigen::ArrayXf & values, double fraction)
{
  std::vector<float> known;
  std::copy_if(values.begin(), values.end(), std::back_inserter(known), [](float value) { return !std::isnan(value); });
  return Quantile(known, fraction);
}

BlockSpectra::BlockSpectra(const std::vector<Image> & windows, const BlockShape & blockShape, const Poll & poll)
  : shape(blockShape)
  , frequencies(FrequenciesOf(shape.side))
  , m_Corners(CornersOf(windows, shape))
{
  const Eigen::Index length = Volume(shape.side);
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    overlap *= std::max(1.0, 1.0 * shape.Span()[axis] / m_Corners.front().BlockSize()[axis]);
  }
  Eigen::Index most = 0;
  for (std::size_t number = 0; number < windows.size(); ++number)
  {
    most += static_cast<Eigen::Index>(m_Corners[number].Count()) * windows[number].channels;
  }
  power.resize(length, most);
  means.resize(most);

  CosineTransform transform(shape.side);
  Eigen::ArrayXf  block(length);
  Eigen::Index    count = 0;
  for (std::size_t number = 0; number < windows.size(); ++number)
  {
    const Box &               box = windows[number].box;
    std::vector<std::int64_t> offsets;
    ForEachIndex({ {}, shape.side }, [&](const Index & at) {
      offsets.push_back(box.Offset(PerAxis([&](int axis) { return box.lower[axis] + at[axis] * shape.stride[axis]; })));
    });
    for (int channel = 0; channel < windows[number].channels; ++channel)
    {
      poll();
      const Image given = WithoutBlanks(windows[number].Channel(channel));
      const Image filled =
        given.HasNaN() ? KnownOr(given, LocalMeans(given, { FillSigma, FillSigma, FillSigma })) : given;
      for (std::size_t corner = 0; corner < m_Corners[number].Count(); ++corner)
      {
        const std::int64_t first = box.Offset(m_Corners[number].Block(corner).lower);
        int                missing = 0;
        for (Eigen::Index at = 0; at < length; ++at)
        {
          block(at) = filled.values[first + offsets[at]];
          missing += std::isnan(given.values[first + offsets[at]]) ? 1 : 0;
        }
        const float mean = block.mean();
        if (missing > MostMissingInBlock * static_cast<double>(length) || std::isnan(mean))
        {
          continue;
        }
        // Less its mean, a bright block keeps the digits of its noise.
        block -= mean;
        transform.Forward(block);
        power.col(count) = block.square();
        means[count++] = mean;
        channels.push_back(channel);
        m_Places.push_back({ number, static_cast<std::int64_t>(corner) });
      }
    }
  }
  power.conservativeResize(length, count);
  means.conservativeResize(count);
}

bool
BlockSpectra::ShowAir(float zero) const
{
  const Eigen::ArrayXf ratios = (means - zero) / power.colwise().mean().transpose().array().sqrt();
  const auto           isAir = (ratios - RayleighRatio).abs() < RayleighRatioRoom;
  // Air is the darkest part, and all of it is about as dark.
  return static_cast<double>((isAir && means - zero < MostAirSpread * QuantileOf(means - zero, DarkQuantile)).count()) >
         LeastAirShare * static_cast<double>(Count());
}

void
BlockSpectra::DropDarkOnes(float zero)
{
  const Eigen::Array<bool, Eigen::Dynamic, 1> isBright =
    means - zero > RicianBright * power.colwise().mean().transpose().array().sqrt();
  if (static_cast<double>(isBright.count()) <
      std::max<double>(LeastBlocks, LeastBrightShare * static_cast<double>(Count())))
  {
    return;
  }
  Eigen::Index kept = 0;
  for (Eigen::Index block = 0; block < Count(); ++block)
  {
    if (isBright[block])
    {
      power.col(kept) = power.col(block);
      means[kept] = means[block];
      channels[kept] = channels[block];
      m_Places[kept++] = m_Places[block];
    }
  }
  power.conservativeResize(power.rows(), kept);
  means.conservativeResize(kept);
  channels.resize(kept);
  m_Places.resize(kept);
}

Eigen::ArrayXf
BlockSpectra::Smoothed(const Eigen::ArrayXf & values, const Eigen::ArrayXf & weights, const Lengths & reach) const
{
  std::vector<Image> sums;
  std::transform(m_Corners.begin(), m_Corners.end(), std::back_inserter(sums), [](const Grid & corners) {
    return Image({ {}, corners.Shape() }, 2);
  });
  const auto sumsOf = [&](Eigen::Index block) {
    return &sums[m_Places[block].window].values[2 * m_Places[block].corner];
  };
  for (Eigen::Index block = 0; block < Count(); ++block)
  {
    sumsOf(block)[0] += weights[block] * values[block];
    sumsOf(block)[1] += weights[block];
  }
  const Index & step = m_Corners.front().BlockSize();
  for (Image & window : sums)
  {
    window = window.Blurred({ reach[0] / step[0], reach[1] / step[1], reach[2] / step[2] });
  }
  const float prior = PriorWeight * weights.mean();
  const float mean = (weights * values).sum() / weights.sum();
  return Eigen::ArrayXf::NullaryExpr(
    Count(), [&](Eigen::Index block) { return (sumsOf(block)[0] + prior * mean) / (sumsOf(block)[1] + prior); });
}

Eigen::ArrayXf
BlockSpectra::Energies(const Eigen::ArrayXf & spectrum, const Eigen::ArrayXf & band) const
{
  return (power.transpose() * (band / spectrum / band.sum()).matrix()).array().max(std::numeric_limits<float>::min());
}

float
BlockSpectra::Dependence(const Eigen::ArrayXf & spectrum,
                         const Eigen::ArrayXf & band,
                         const Eigen::ArrayXf & factors) const
{
  const Eigen::ArrayXf isOdd = Eigen::ArrayXf::NullaryExpr(band.size(), [&](Eigen::Index number) {
    const Index at = IndexAt({ {}, shape.side }, number);
    return static_cast<float>((at[0] + at[1] + at[2]) % 2);
  });
  const Eigen::ArrayXf odd = Energies(spectrum, band * isOdd) / factors;
  const Eigen::ArrayXf even = Energies(spectrum, band * (1 - isOdd)) / factors;
  const float          dependence = (DropIn(odd, even) + DropIn(even, odd)) / 2;
  // Blocks that are all alike are a drawing.
  return std::isnan(dependence) ? -1 : dependence;
}

Index
BlockSpectra::CentreOf(Eigen::Index block) const
{
  const Index corner = m_Corners[m_Places[block].window].Block(m_Places[block].corner).lower;
  return PerAxis([&](int axis) { return corner[axis] + shape.Span()[axis] / 2; });
}
} // namespace dicodile
