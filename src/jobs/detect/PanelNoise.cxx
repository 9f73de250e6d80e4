#include "jobs/detect/PanelNoise.h"

#include "image/Details.h"
#include "image/Robust.h"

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

PanelNoise::PanelNoise(const PanelData & data, Image givenVariance, const Index & knotSpacing)
  : m_Data(data)
  , m_Variance(std::move(givenVariance))
  , m_Precisions(data.Extent(), data.Channels())
  , m_Outliers(m_Precisions.values.size())
{
  if (m_Variance.values.empty())
  {
    const auto  side = static_cast<int>(std::pow(noise::ValuesPerCell, 1.0 / CountLongAxes(knotSpacing)));
    const Index cell = PerAxis([&](int axis) { return knotSpacing[axis] > 1 ? std::max(side, knotSpacing[axis]) : 1; });
    m_VarianceMap.emplace(data.Extent(), cell, data.Channels());
    EstimateVariance(SecondDifferences(data.Pixels()));
    // Without noise, the first fit would follow a source's faintest wings alone, and split it.
    if (const float least = data.LeastSigma() * data.LeastSigma(); !ShowsNoise(data.Pixels()))
    {
      for (float & variance : m_Variance.values)
      {
        variance = std::max(variance, least * noise::FirstSigmaOverLeast * noise::FirstSigmaOverLeast);
      }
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

void
PanelNoise::EstimateVariance(const Image & samples)
{
  m_VarianceMap->SetFrom(samples, ClippedVariance);
  m_Variance = m_VarianceMap->Draw();
  const float least = m_Data.LeastSigma() * m_Data.LeastSigma();
  for (float & variance : m_Variance.values)
  {
    variance = std::max(variance, least);
  }
}

void
PanelNoise::Reweigh(const Image & light)
{
  const std::vector<float> & pixels = m_Data.Pixels().values;
  for (std::size_t at = 0; at < pixels.size(); ++at)
  {
    const float size = std::abs(light.values[at]);
    const float variance = m_Inflation * m_Variance.values[at] + size * (m_Gain + m_Misfit * m_Misfit * size);
    m_Precisions.values[at] = std::isnan(pixels[at]) || m_Outliers[at] ? 0 : 1 / variance;
  }
}

void
PanelNoise::Measure(const Image & light, const Image & residual)
{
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
    if (precision > 0 && squaredLight > noise::LitSigmas * noise::LitSigmas)
    {
      Octave & octave = octaves[std::ilogb(squaredLight) / 2];
      octave.squaredResiduals.push_back(residual.values[at] * residual.values[at] / variance);
      octave.sumOfLight += std::abs(light.values[at]) / variance;
      octave.sumOfSquaredLight += squaredLight;
    }
    else if (precision > 0 && m_VarianceMap)
    {
      // The factor takes off the light's part of the noise.
      darkResidual.values[at] = residual.values[at] * std::sqrt(variance * precision * m_Inflation);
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
    const float variance = m_Inflation * m_Variance.values[at] + std::abs(lit) * m_Gain + std::pow(misfit * lit, 2.0F);
    // The matched filter saw no more than this of the value.
    const float chiSquare = std::min(rest * rest / variance, search::LargestSigmas * search::LargestSigmas);
    // A source that is drawn too bright leaves a residual of the opposite sign, which the fit must see to mend it.
    const bool isOutlier = chiSquare > defects::OutlierSigmas * defects::OutlierSigmas &&
                           chiSquare > std::pow(std::max(0.0F, significances.values[at / residual.channels]), 2.0F) &&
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
