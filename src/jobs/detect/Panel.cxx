#include "jobs/detect/Panel.h"

#include "kernels/Patch.h"

#include <cmath>
#include <map>

namespace dicodile::detection
{
namespace
{
/** The variance of values around 0, less what lies beyond four standard deviations. */
float
ClippedVariance(std::vector<float> & values)
{
  std::transform(values.begin(), values.end(), values.begin(), [](float value) { return value * value; });
  // Counts of few photons are mostly equal, and then have no such quantile.
  const float  guess = Quantile(values, 0.683);
  const double limit = guess > 0 ? 16 * guess : INFINITY;
  double       sum = 0;
  double       count = 0;
  for (const float square : values)
  {
    sum += square <= limit ? square : 0;
    count += square <= limit ? 1 : 0;
  }
  return static_cast<float>(std::min<double>(sum / count, guess > 0 ? 1.2 * guess : INFINITY));
}

/** Second differences along every axis, scaled to the noise's variance. Sources barely show in them. */
std::vector<float>
Details(const Box & box, int channels, const std::vector<float> & pixels)
{
  Samples details{ box.Size(), channels, pixels };
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (const int length = box.Size()[axis]; length > 2)
    {
      Taps taps(length, length, 0, 1, 1, [](double) { return 0; });
      for (std::size_t tap = 0; tap < taps.weights.size(); ++tap)
      {
        taps.weights[tap] = (tap % 3 == 1 ? 2.0F : -1.0F) / std::sqrt(6.0F);
      }
      details = taps.Apply(details, axis);
    }
  }
  return std::move(details.values);
}

float
TypicalRatio(const std::vector<float> & numerators, const std::vector<float> & denominators)
{
  std::vector<float> ratios{ 0 };
  for (std::size_t at = 0; at < numerators.size(); at += 7)
  {
    const float ratio = numerators[at] / denominators[at];
    ratios.insert(ratios.end(), std::isfinite(ratio) ? 1 : 0, ratio);
  }
  return Quantile(ratios, 0.5);
}

/** A detector that saturates gives runs of its largest value, and one that was padded gives long runs of any. */
void
HideFlatPixels(int channels, std::vector<float> & pixels)
{
  constexpr std::size_t LeastSaturated = 3;
  constexpr std::size_t LeastPadding = 64;
  for (int channel = 0; channel < channels; ++channel)
  {
    float       largest = -INFINITY;
    std::size_t pairs = 0;
    std::size_t changes = 0;
    for (std::size_t at = channel + channels; at < pixels.size(); at += channels)
    {
      pairs = pixels[at] > largest ? 0 : pairs + (pixels[at] == largest && pixels[at - channels] == largest ? 1 : 0);
      largest = std::fmax(largest, pixels[at]);
    }
    std::vector<std::pair<std::size_t, std::size_t>> runs;
    std::size_t                                      padded = 0;
    for (std::size_t first = channel, at = first; first < pixels.size(); first = at, ++changes)
    {
      while ((at += channels) < pixels.size() && pixels[at] == pixels[first])
      {
      }
      const std::size_t length = (at - first) / channels;
      padded += length >= LeastPadding ? length : 0;
      if (length >= LeastPadding || (pixels[first] == largest && pairs >= LeastSaturated))
      {
        runs.emplace_back(first, at);
      }
    }
    // Unless nearly all other pixels differ from their neighbours, the image has no noise or few counts.
    const bool noisy = 2 * changes > pixels.size() / channels - padded && 10 * padded < 9 * pixels.size() / channels;
    for (const auto & [first, end] : runs)
    {
      for (std::size_t at = first; noisy && at < std::min(end, pixels.size()); at += channels)
      {
        pixels[at] = NAN;
      }
    }
  }
}
} // namespace

Panel::Panel(const Box &        withHalo,
             int                channelCount,
             std::vector<float> values,
             std::vector<float> givenVariance,
             const Index &      knotSpacing)
  : box(withHalo)
  , channels(channelCount)
  , pixels(std::move(values))
  , background(box, knotSpacing, channels)
  , light(pixels.size())
  , residual(pixels.size())
  , variance(std::move(givenVariance))
  , precisions(pixels.size())
  , outliers(pixels.size())
  , m_VarianceIsGiven(!variance.empty())
{
  HideFlatPixels(channels, pixels);
  if (!m_VarianceIsGiven)
  {
    // Blocks of two thousand values give the noise to under 2%.
    const auto axes =
      static_cast<double>(std::count_if(knotSpacing.begin(), knotSpacing.end(), [](int side) { return side > 1; }));
    const auto side = static_cast<int>(std::pow(2000.0, 1 / axes));
    m_Noise = Surface(
      box, PerAxis([&](int axis) { return knotSpacing[axis] > 1 ? std::max(side, knotSpacing[axis]) : 1; }), channels);
    m_LeastVariance = std::max(1e-30F, std::pow(1e-5F * loops::FindRange(pixels.data(), pixels.size()).largest, 2.0F));
    EstimateVariance(Details(box, channels, pixels));
  }
  else
  {
    m_VarianceSlope = TypicalRatio(Details(box, channels, variance), Details(box, channels, pixels));
    m_NoisyVariance = m_VarianceSlope != 0 ? variance : std::vector<float>();
  }
  GuessBackground();
  Redraw({});
  Reweigh();
}

void
Panel::EstimateVariance(const std::vector<float> & noise)
{
  m_Noise.SetFrom(noise, ClippedVariance);
  variance = m_Noise.Draw();
  std::transform(
    variance.begin(), variance.end(), variance.begin(), [&](float value) { return std::max(value, m_LeastVariance); });
}

/** In a crowded field even the median is lifted by the sources. So start from the tenth of the pixels that lie furthest
 * from them, whichever their sign, and allow for the noise. */
void
Panel::GuessBackground()
{
  double skew = 0;
  background.SetFrom(pixels, [&](std::vector<float> & values) {
    skew += Quantile(values, 0.9) + Quantile(values, 0.1) - 2 * Quantile(values, 0.5);
    return Quantile(values, 0.5);
  });
  const std::vector<float> medians = background.heights;
  const float              sign = skew >= 0 ? 1 : -1;
  std::vector<float>       lifted(pixels.size());
  std::transform(pixels.begin(), pixels.end(), variance.begin(), lifted.begin(), [&](float pixel, float spread) {
    return sign * pixel + 1.28F * std::sqrt(spread);
  });
  background.SetFrom(lifted, [](std::vector<float> & values) { return Quantile(values, 0.1); });
  std::transform(medians.begin(),
                 medians.end(),
                 background.heights.begin(),
                 background.heights.begin(),
                 [&](float median, float low) { return sign * std::min(sign * median, low); });
}

void
Panel::Redraw(const Patterns & patterns)
{
  std::fill(light.begin(), light.end(), 0.0F);
  std::vector<float> stamp;
  for (const Source & source : sources)
  {
    const Pattern & pattern = patterns[source.atom];
    const Box       part = pattern.Support(source.centre).Intersection(box);
    stamp.resize(part.Count() * channels);
    pattern.Draw(source, part, stamp.data());
    AddPatch(light.data(), box, static_cast<float>(source.value), stamp.data(), part, channels);
  }
  const std::vector<float> sky = background.Draw();
  for (std::size_t at = 0; at < pixels.size(); ++at)
  {
    const float rest = pixels[at] - sky[at] - light[at];
    residual[at] = std::isnan(rest) ? 0 : rest;
  }
}

void
Panel::ImproveBackground()
{
  std::vector<float> weights(pixels.size());
  std::vector<float> pulls(pixels.size());
  for (std::size_t at = 0; at < pixels.size(); ++at)
  {
    weights[at] = precisions[at] * Trust(precisions[at] * residual[at] * residual[at]);
    pulls[at] = weights[at] * residual[at];
  }
  // Each knot moves by the mean residual around it. Fine wiggles, which sources could mimic, follow only slowly.
  weights = background.Gather(std::move(weights));
  pulls = background.Gather(std::move(pulls));
  for (std::size_t knot = 0; knot < pulls.size(); ++knot)
  {
    background.heights[knot] += weights[knot] > 0 ? pulls[knot] / weights[knot] : 0;
  }
}

void
Panel::MeasureNoise()
{
  // Such a variance favours the pixels that happen to be low. This is what the model would have given.
  for (std::size_t at = 0; at < m_NoisyVariance.size(); ++at)
  {
    const float given = m_NoisyVariance[at];
    variance[at] = std::clamp(given - m_VarianceSlope * residual[at], given / 2, 2 * given);
  }
  struct Bin
  {
    std::vector<float> squares;
    double             byGain = 0;
    double             byMisfit = 0;
  };
  // By octaves of the light over the noise.
  std::map<int, Bin> bins;
  std::vector<float> dark(m_VarianceIsGiven ? 0 : pixels.size(), NAN);
  for (std::size_t at = 0; at < pixels.size(); ++at)
  {
    const float ratio = light[at] * light[at] / variance[at];
    if (precisions[at] > 0 && ratio > 16)
    {
      Bin & bin = bins[std::ilogb(ratio) / 2];
      bin.squares.push_back(residual[at] * residual[at] / variance[at]);
      bin.byGain += std::abs(light[at]) / variance[at];
      bin.byMisfit += ratio;
    }
    else if (precisions[at] > 0 && !dark.empty())
    {
      dark[at] = residual[at] * std::sqrt(variance[at] * precisions[at] * inflation);
    }
  }
  constexpr double                   MedianSquareOfAGaussian = 0.4549;
  std::vector<std::array<double, 4>> points;
  double                             unit = INFINITY;
  for (auto & [octave, bin] : bins)
  {
    const auto count = static_cast<double>(bin.squares.size());
    points.push_back({ std::min(count, 100.0),
                       std::max(1.0, Quantile(bin.squares, 0.5) / MedianSquareOfAGaussian),
                       bin.byGain / count,
                       bin.byMisfit / count });
    unit = std::min(unit, std::sqrt(bin.byMisfit * count) / bin.byGain);
  }
  double least = INFINITY;
  for (int gains = 0; gains < (m_VarianceIsGiven || points.empty() ? 1 : 30); ++gains)
  {
    for (int misfits = 0; misfits < 26; ++misfits)
    {
      const double tryGain = gains == 0 ? 0 : unit * 1e-3 * std::pow(1.3, gains);
      const double tryMisfit = 1e-3 * std::pow(1.25, misfits);
      double       loss = 0;
      for (const auto & [count, found, byGain, byMisfit] : points)
      {
        loss += count * std::pow(std::log(found / (1 + tryGain * byGain + tryMisfit * tryMisfit * byMisfit)), 2);
      }
      if (loss < least)
      {
        least = loss;
        gain = static_cast<float>(tryGain);
        misfit = static_cast<float>(tryMisfit);
      }
    }
  }
  if (!dark.empty())
  {
    EstimateVariance(dark);
  }
  Reweigh();
}

std::array<double, 4>
Panel::TermsAt(const Point & point) const
{
  std::array<double, 4> terms{ 1 };
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    terms[axis + 1] = (2 * (point[axis] - box.lower[axis]) + 1) / box.Size()[axis] - 1;
  }
  return terms;
}

double
Panel::StretchAt(const Point & point) const
{
  return std::exp(std::inner_product(drift.begin(), drift.end(), TermsAt(point).begin(), 0.0));
}

void
Panel::Reweigh()
{
  for (std::size_t at = 0; at < pixels.size(); ++at)
  {
    const float ofLight = std::abs(light[at]) * (gain + misfit * misfit * std::abs(light[at]));
    precisions[at] = std::isnan(pixels[at]) || outliers[at] ? 0 : 1 / (inflation * variance[at] + ofLight);
  }
}
} // namespace dicodile::detection
