#include "jobs/detect/PanelNoise.h"

#include "image/Details.h"
#include "image/Robust.h"
#include "jobs/detect/Levels.h"
#include "jobs/detect/Typical.h"

#include <cmath>
#include <map>

namespace dicodile::detection
{
namespace
{
/** The sigma-clipped variance of values around 0. It overwrites them. */
float
ClippedVariance(std::vector<float> & values)
{
  std::transform(values.begin(), values.end(), values.begin(), [](float value) { return value * value; });
  const float robust = Quantile(values, ShareWithinOneSigma);
  // Counts of few photons are mostly equal. The quantile is then 0, and the plain mean must serve.
  const double limit = robust > 0 ? noise::ClippingSigmas * noise::ClippingSigmas * robust : INFINITY;
  double       sum = 0;
  double       count = 0;
  for (const float square : values)
  {
    if (square <= limit)
    {
      sum += square;
      ++count;
    }
  }
  return static_cast<float>(
    std::min<double>(sum / count, robust > 0 ? noise::LargestVarianceOverRobust * robust : INFINITY));
}

/** Sources barely show in these, while white noise keeps its variance. */
Image
SecondDifferences(const Image & image)
{
  return Details(image, 2);
}

/** Along a row, white noise turns at two values in three, and a smooth image at hardly any. */
bool
ShowsNoise(const Image & image)
{
  const std::vector<float> & values = image.values;
  double                     steps = 0;
  double                     turns = 0;
  for (std::size_t at = std::size_t{ 2 } * image.channels, next = image.channels; at < values.size(); ++at)
  {
    const double product = double{ values[at] - values[at - next] } * (values[at - next] - values[at - 2 * next]);
    steps += std::abs(product) > 0 ? 1 : 0;
    turns += product < 0 ? 1 : 0;
  }
  return turns >= noise::LeastTurns * steps;
}

/** The square of the light that a pattern's error is a share of. An error of its width or its place moves light between
 * neighbours, which differ much if the pixels undersample it. */
Image
SquaredLightAround(const Image & light)
{
  const Image squares = light * light;
  return squares.Blurred(noise::MisfitBlur).With(squares, [](float around, float own) {
    return std::max(around, own);
  });
}

float
MedianRatio(const Image & numerators, const Image & denominators)
{
  std::vector<float> ratios{ 0 };
  for (std::size_t at = 0; at < numerators.values.size(); at += noise::Thinning)
  {
    if (const float ratio = numerators.values[at] / denominators.values[at]; std::isfinite(ratio))
    {
      ratios.push_back(ratio);
    }
  }
  return Quantile(ratios, 0.5);
}

/** The values whose light lies in one octave. Each term is taken over the variance without light. */
struct Octave
{
  std::vector<float> squaredResiduals;
  double             sumOfLight = 0;
  double             sumOfSquaredLight = 0;
};

/** The gain and the misfit that best explain the octaves' median squared residuals, by a search on a grid. */
std::pair<float, float>
FitGainAndMisfit(std::map<int, Octave> & octaves, bool fitsGain)
{
  struct Observation
  {
    double weight;
    double variance;
    double light;
    double squaredLight;
  };
  std::vector<Observation> observations;
  double                   gainUnit = INFINITY;
  for (auto & [exponent, octave] : octaves)
  {
    const auto count = static_cast<double>(octave.squaredResiduals.size());
    observations.push_back({ std::min(count, noise::LargestOctaveWeight),
                             std::max(1.0, Quantile(octave.squaredResiduals, 0.5) / MedianOfNormalSquare),
                             octave.sumOfLight / count,
                             octave.sumOfSquaredLight / count });
    gainUnit = std::min(gainUnit, std::sqrt(octave.sumOfSquaredLight * count) / octave.sumOfLight);
  }
  const int               gains = fitsGain && !observations.empty() ? noise::GainCount : 1;
  double                  leastLoss = INFINITY;
  std::pair<float, float> best{ 0, noise::FirstMisfit };
  for (int gainStep = 0; gainStep < gains; ++gainStep)
  {
    const double gain = gainStep == 0 ? 0 : gainUnit * noise::SeriesStart * std::pow(noise::GainRatio, gainStep);
    for (int misfitStep = 0; misfitStep < noise::MisfitCount; ++misfitStep)
    {
      const double misfit = noise::SeriesStart * std::pow(noise::MisfitRatio, misfitStep);
      double       loss = 0;
      for (const auto & [weight, variance, light, squaredLight] : observations)
      {
        loss += weight * std::pow(std::log(variance / (1 + gain * light + misfit * misfit * squaredLight)), 2);
      }
      if (loss < leastLoss)
      {
        leastLoss = loss;
        best = { static_cast<float>(gain), static_cast<float>(misfit) };
      }
    }
  }
  return best;
}
} // namespace

PanelNoise::PanelNoise(const PanelData &         data,
                       Image                     givenVariance,
                       const Index &             knotSpacing,
                       std::vector<ChannelNoise> model)
  : m_Data(data)
  , m_Variance(std::move(givenVariance))
  , m_Precisions(data.Extent(), data.Channels())
  , m_Model(std::move(model))
  , m_Outliers(m_Precisions.values.size())
{
  if (m_Variance.values.empty())
  {
    const auto  side = static_cast<int>(std::pow(noise::ValuesPerCell, 1.0 / CountLongAxes(knotSpacing)));
    const Index cell = PerAxis([&](int axis) { return knotSpacing[axis] > 1 ? std::max(side, knotSpacing[axis]) : 1; });
    m_VarianceMap.emplace(data.Extent(), cell, data.Channels());
    EstimateVariance(SecondDifferences(data.Pixels()));
    if (Plateau() > 1)
    {
      // Second differences see only the finest part of correlated noise.
      m_Inflation = static_cast<float>(std::pow(Plateau(), 2));
      const auto  least = static_cast<float>(std::pow(m_Model.front().quiet, 2));
      const float typical = QuantileOfPositives(m_Variance, 0, 0.5);
      m_Variance =
        m_Variance.With(m_Variance, [&](float variance, float) { return variance * std::max(1.0F, least / typical); });
    }
    // Without noise, the first fit would follow a source's faintest wings alone, and split it.
    if (const float least = data.LeastSigma() * data.LeastSigma(); !ShowsNoise(data.Pixels()))
    {
      for (float & variance : m_Variance.values)
      {
        variance = std::max(variance, least * noise::FirstSigmaOverLeast * noise::FirstSigmaOverLeast);
      }
    }
    if (data.Quantum() > 0)
    {
      CountZeros();
    }
  }
  else
  {
    // Where a variance is missing so is its pixel, which then has no weight whatever stands here.
    constexpr float Unknown = 1e16F;
    std::replace_if(
      m_Variance.values.begin(), m_Variance.values.end(), [](float value) { return std::isnan(value); }, Unknown);
    m_VarianceSlope = MedianRatio(SecondDifferences(m_Variance), SecondDifferences(data.Pixels()));
    if (m_VarianceSlope != 0)
    {
      m_NoisyVariance = m_Variance.values;
    }
  }
  Reweigh(Image(data.Extent(), data.Channels()));
}

// Poisson's law gives no count with the chance exp(-mean), and sources hardly change the share of such pixels.
void
PanelNoise::CountZeros()
{
  std::vector<float> known = KnownValues({ m_Data.Pixels() });
  const float        zero = Quantile(known, 0);
  m_Gain = m_Data.Quantum();
  m_Inflation = 1;
  m_VarianceMap->SetFrom(m_Data.Pixels(), [&](std::vector<float> & values) {
    const auto zeros = static_cast<float>(std::count(values.begin(), values.end(), zero));
    return m_Gain * m_Gain * std::log(static_cast<float>(values.size() + 2) / (zeros + 1));
  });
  m_Variance = m_VarianceMap->Draw();
}

bool
PanelNoise::FollowsBrightness() const
{
  return m_VarianceMap && std::any_of(m_Model.begin(), m_Model.end(), [](const ChannelNoise & own) {
           return !own.isClean && own.slope > 0;
         });
}

void
PanelNoise::SetBrightness(const Image & diffuse)
{
  m_Growth = diffuse;
  for (std::size_t at = 0; at < diffuse.values.size(); ++at)
  {
    m_Growth.values[at] = static_cast<float>(m_Model[at % m_Model.size()].Line(diffuse.values[at]));
  }
}

void
PanelNoise::EstimateVariance(const Image & samples)
{
  const bool grows = !m_Growth.values.empty();
  m_VarianceMap->SetFrom(
    grows ? samples.With(m_Growth, [](float value, float growth) { return value / std::sqrt(growth); }) : samples,
    ClippedVariance);
  m_Variance = grows ? m_VarianceMap->Draw() * m_Growth : m_VarianceMap->Draw();
  const float least = m_Data.LeastSigma() * m_Data.LeastSigma();
  for (float & variance : m_Variance.values)
  {
    variance = std::max(variance, least);
  }
}

float
PanelNoise::DarkVariance(std::size_t at) const
{
  if (m_Roughness.values.empty())
  {
    return m_Inflation * m_Variance.values[at];
  }
  const std::size_t pixel = at / m_Variance.channels;
  return (m_Inflation + m_Zones.values[pixel] * (m_Roughness.values[pixel] - m_Inflation)) * m_Variance.values[at];
}

void
PanelNoise::MeasureZones(const Image & light, const Image & residual, const Lengths & widths)
{
  Image squares(residual.box, 1);
  for (std::size_t at = 0; at < residual.values.size(); ++at)
  {
    // Only negative residuals count, and little where a source may have left them.
    const float sigmas = std::min(0.0F, residual.values[at]) /
                         std::sqrt(m_Variance.values[at] + std::pow(light.values[at] / structure::BrightSigmas, 2.0F));
    squares.values[at / residual.channels] +=
      m_Precisions.values[at] > 0 ? 2 * sigmas * sigmas / static_cast<float>(residual.channels) : NAN;
  }
  m_Roughness = WindowMeans(squares, widths, structure::PowerWindow).With(m_Zones, [](float mean, float) {
    return std::max(1.0F, mean);
  });
  Reweigh(light);
}

void
PanelNoise::Reweigh(const Image & light)
{
  const std::vector<float> & pixels = m_Data.Pixels().values;
  const Image                squares = SquaredLightAround(light);
  for (std::size_t at = 0; at < pixels.size(); ++at)
  {
    const float plain = m_Zones.values.empty() ? 1 : std::max(0.0F, 1 - 2 * m_Zones.values[at / light.channels]);
    const float size = plain * plain * std::abs(light.values[at]);
    const float variance =
      DarkVariance(at) + size * m_Gain + std::pow(plain * plain * m_Misfit, 2.0F) * squares.values[at];
    m_Precisions.values[at] = std::isnan(pixels[at]) || m_Outliers[at] ? 0 : 1 / variance;
  }
}

void
PanelNoise::Measure(const Image & light, const Image & residual)
{
  if (m_VarianceMap && m_Data.Quantum() > 0)
  {
    Reweigh(light);
    return;
  }
  // A variance that was computed from the pixels favours those that happen to be low. This gives the variance that the
  // model's value would have had.
  for (std::size_t at = 0; at < m_NoisyVariance.size(); ++at)
  {
    const float given = m_NoisyVariance[at];
    m_Variance.values[at] = std::clamp(given - m_VarianceSlope * residual.values[at],
                                       given / noise::LargestVarianceCorrection,
                                       given * noise::LargestVarianceCorrection);
  }
  std::map<int, Octave> octaves;
  const Image           squares = SquaredLightAround(light);
  Image                 darkResidual;
  if (m_VarianceMap)
  {
    darkResidual = Image(residual.box, residual.channels, NAN);
  }
  for (std::size_t at = 0; at < residual.values.size(); ++at)
  {
    const float precision = m_Precisions.values[at];
    const float variance = m_Variance.values[at];
    const float squaredLight = light.values[at] * light.values[at] / variance;
    const bool  isLit = squaredLight > noise::LitSigmas * noise::LitSigmas;
    if (precision > 0 && isLit && (m_Zones.values.empty() || m_Zones.values[at / light.channels] == 0))
    {
      Octave & octave = octaves[std::ilogb(squaredLight) / 2];
      octave.squaredResiduals.push_back(residual.values[at] * residual.values[at] / variance);
      octave.sumOfLight += std::abs(light.values[at]) / variance;
      octave.sumOfSquaredLight += squares.values[at] / variance;
    }
    else if (precision > 0 && !isLit && m_VarianceMap)
    {
      // The factor takes off the light's part of the noise.
      darkResidual.values[at] = residual.values[at] * std::sqrt(DarkVariance(at) * precision);
    }
  }
  // A given variance includes the photon noise.
  std::tie(m_Gain, m_Misfit) = FitGainAndMisfit(octaves, m_VarianceMap.has_value());
  if (m_VarianceMap)
  {
    EstimateVariance(darkResidual);
  }
  Reweigh(light);
}

void
PanelNoise::MeasureInflation(const Image & light, std::vector<float> significances)
{
  if (significances.size() < noise::LeastInflationSample)
  {
    return;
  }
  // Sources add only to the upper half of the distribution.
  const float sigma = Quantile(significances, 0.5) - Quantile(significances, ShareBelowMinusOneSigma);
  float       inflation = m_Inflation * sigma * sigma;
  if (!(inflation > noise::LeastInflation))
  {
    inflation = 1;
  }
  if (inflation != m_Inflation)
  {
    m_Inflation = inflation;
    Reweigh(light);
  }
}

bool
PanelNoise::MarkOutliers(const Image & light, const Image & residual, const Image & significances)
{
  const float misfit = std::max(m_Misfit, defects::OutlierMisfit);
  bool        changed = false;
  for (std::size_t at = 0; at < residual.values.size(); ++at)
  {
    const float lit = light.values[at];
    const float rest = residual.values[at];
    const float variance =
      DarkVariance(at) + std::abs(lit) * m_Gain + std::abs(rest) * m_Data.Quantum() / 4 + std::pow(misfit * lit, 2.0F);
    // The matched filter saw no more than this of the value.
    const float chiSquare = std::min(rest * rest / variance, search::LargestSigmas * search::LargestSigmas);
    // A source that is drawn too bright leaves a residual of the opposite sign, which the fit must see to mend it.
    // What the structure leaves of a source is sharper than its pattern.
    const float share =
      m_Zones.values.empty() ? 1 : 1 - defects::OutlierAllowanceInZones * m_Zones.values[at / residual.channels];
    const bool isOutlier =
      chiSquare > defects::OutlierSigmas * defects::OutlierSigmas &&
      share * share * chiSquare > std::pow(std::max(0.0F, significances.values[at / residual.channels]), 2.0F) &&
      (m_Outliers[at] || std::abs(rest) > std::abs(lit) || rest * lit > 0);
    changed = changed || isOutlier != m_Outliers[at];
    m_Outliers[at] = isOutlier;
  }
  if (changed)
  {
    Reweigh(light);
  }
  return changed;
}
} // namespace dicodile::detection
