#include "jobs/detect/Structure.h"

#include "jobs/detect/Constants.h"
#include "jobs/detect/Levels.h"
#include "jobs/detect/Morphology.h"

namespace dicodile::detection
{
namespace
{
/** Marks that are spread by about `sigmas`, with a soft edge. */
Image
Spread(const Image & marks, const Lengths & sigmas)
{
  const Image blur = marks.Blurred(sigmas);
  return blur.With(marks, [](float value, float mark) {
    return std::max(mark, std::clamp(structure::EdgeSteepness * value - structure::EdgeFoot, 0.0F, 1.0F));
  });
}

/** Levels in the zones, and 1 outside. */
Image
InZones(const Image & levels, const Image & zones)
{
  return levels.With(zones,
                     [](float level, float zone) { return 1 + zone * (std::max(level, structure::LeastLevel) - 1); });
}

void
AddShare(const Image & smooth, const Image & shares, Image & light)
{
  for (std::size_t pixel = 0, at = 0; pixel < shares.values.size(); ++pixel)
  {
    for (int channel = 0; channel < light.channels; ++channel, ++at)
    {
      light.values[at] += shares.values[pixel] * smooth.values[at];
    }
  }
}
} // namespace

std::optional<Hills>
Hills::Of(const Patterns & patterns)
{
  if (patterns.empty())
  {
    return {};
  }
  const int  channels = patterns.front().Coefficients().channels;
  const auto pixelsOf = [&](const Pattern & pattern) { return Image(pattern.Support({}), channels, pattern.Pixels()); };
  Hills      hills{ std::vector<float>(channels), {}, { INFINITY, INFINITY, INFINITY } };
  for (std::size_t at = 0; at < patterns.front().Pixels().size(); ++at)
  {
    hills.weights[at % channels] += patterns.front().Pixels()[at];
  }
  const float square = std::inner_product(hills.weights.begin(), hills.weights.end(), hills.weights.begin(), Tiny);
  for (float & weight : hills.weights)
  {
    weight /= square;
  }
  for (const Pattern & pattern : patterns)
  {
    double sum = 0;
    double sizes = 0;
    for (const float value : hills.Grey(pixelsOf(pattern)).values)
    {
      sum += value;
      sizes += std::abs(value);
    }
    if (!(sum > structure::LeastNetShare * sizes))
    {
      return {};
    }
    hills.sums.push_back(sum);
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      hills.widths[axis] = std::min(hills.widths[axis], pattern.Fwhm()[axis] / FwhmInSigmas);
    }
  }
  return hills;
}

Image
Hills::Grey(const Image & image) const
{
  Image grey(image.box, 1);
  for (std::size_t pixel = 0; pixel < grey.values.size(); ++pixel)
  {
    grey.values[pixel] =
      std::inner_product(weights.begin(), weights.end(), &image.values[pixel * weights.size()], 0.0F);
  }
  return grey;
}

double
Structure::ZoneAt(const Point & point) const
{
  return Exists() ? ValueAt(m_Zones, point) : 0;
}

void
Structure::Mark(const Image & added, const Hills & hills)
{
  m_Marks = Exists() ? m_Marks.With(added, [](float a, float b) { return std::max(a, b); }) : added;
  const Image & marks = m_Marks;
  m_Widths = hills.widths;
  m_Zones = Spread(marks, Times(m_Widths, structure::EdgeWidth));
  const Index      margin = hills.Reach(structure::Margin);
  std::vector<Box> boxes;
  for (const std::vector<std::size_t> & part : PartsAbove(marks, 1))
  {
    Box box;
    for (const std::size_t pixel : part)
    {
      box = Hull(box, Around(IndexAt(marks.box, static_cast<std::int64_t>(pixel)), margin).Intersection(marks.box));
    }
    const auto overlaps = [&](const Box & other) { return other.Overlaps(box); };
    for (auto other = boxes.begin(); (other = std::find_if(boxes.begin(), boxes.end(), overlaps)) != boxes.end();
         boxes.erase(other))
    {
      box = Hull(box, *other);
    }
    boxes.push_back(box);
  }
  m_Patches.clear();
  for (const Box & box : boxes)
  {
    m_Patches.push_back({ box });
  }
}

Image
Structure::Patch::Smoothed(const Image & rest, const Image & light, const Lengths & widths, std::size_t stage) const
{
  Image left = rest;
  for (std::size_t at = 0; at < left.values.size(); ++at)
  {
    left.values[at] = known.values[at] > 0 ? rest.values[at] - light.values[at] : 0;
  }
  Blur(left.box.Size(), left.channels, Times(widths, structure::Stages.at(stage)), left.values);
  return left * norms[stage];
}

void
Structure::Adapt(const Image & wholeRest, const Image & wholePrecisions, const Hills & hills)
{
  m_Widths = hills.widths;
  for (Patch & patch : m_Patches)
  {
    const Image rest = wholeRest.Over(patch.box);
    const Image precisions = wholePrecisions.Over(patch.box);
    Image       light(patch.box, rest.channels);
    patch.known = precisions.With(precisions, [](float precision, float) { return precision > 0 ? 1.0F : 0.0F; });
    patch.norms.clear();
    patch.shares.clear();
    for (std::size_t stage = 0; stage < structure::Stages.size(); ++stage)
    {
      const Lengths sigmas = Times(m_Widths, structure::Stages.at(stage));
      patch.norms.push_back(patch.known.Blurred(sigmas).With(
        patch.known, [](float share, float) { return 1 / std::max(share, structure::LeastKnownShare); }));
      const Image smooth = patch.Smoothed(rest, light, m_Widths, stage);
      Image       squares(patch.box, 1);
      for (std::size_t at = 0; at < rest.values.size(); ++at)
      {
        const float precision = precisions.values[at];
        squares.values[at / rest.channels] += precision > 0 ? precision * smooth.values[at] * smooth.values[at] : NAN;
      }
      const auto noise =
        static_cast<float>(structure::LeastExcess * rest.channels * NoiseShareOfBlur(rest.box.Size(), sigmas));
      const Image powers = WindowMeans(squares, sigmas, structure::PowerWindow);
      patch.shares.push_back(
        powers.With(powers, [&](float power, float) { return power > noise ? 1 - noise / power : 0; }));
      AddShare(smooth, patch.shares.back(), light);
    }
  }
}

Image
Structure::Estimate(const Image & wholeRest) const
{
  Image whole(wholeRest.box, wholeRest.channels);
  for (const Patch & patch : m_Patches)
  {
    const Image rest = wholeRest.Over(patch.box);
    Image       light(patch.box, rest.channels);
    for (std::size_t stage = 0; stage < patch.shares.size(); ++stage)
    {
      AddShare(patch.Smoothed(rest, light, m_Widths, stage), patch.shares[stage], light);
    }
    Image zoned(patch.box, rest.channels);
    AddShare(light, m_Zones.Over(patch.box), zoned);
    CopyBox(zoned.values.data(), patch.box, whole.values.data(), whole.box, patch.box, whole.channels);
  }
  return whole;
}

// For a Gaussian source, the product of the stages' (1 - share * blur) multiplied out.
double
Structure::KeptAt(const Point & point, bool ofPosition) const
{
  const auto patch = std::find_if(m_Patches.begin(), m_Patches.end(), [&](const Patch & own) {
    return own.box.Contains(PixelWithin(m_Zones.box, point));
  });
  if (patch == m_Patches.end())
  {
    return 1;
  }
  std::vector<std::pair<double, double>> factorsAndVariances{ { 1, 0 } };
  for (std::size_t stage = 0; stage < patch->shares.size(); ++stage)
  {
    const double      share = ValueAt(patch->shares[stage], point);
    const std::size_t count = share > 0 ? factorsAndVariances.size() : 0;
    for (std::size_t term = 0; term < count; ++term)
    {
      const auto [factor, variance] = factorsAndVariances[term];
      factorsAndVariances.emplace_back(-share * factor, variance + std::pow(structure::Stages.at(stage), 2));
    }
  }
  const double exponent = CountLongAxes(m_Zones.box.Size()) / 2.0 + (ofPosition ? 1 : 0);
  double       kept = 0;
  for (const auto & [factor, variance] : factorsAndVariances)
  {
    kept += factor * std::pow(1 + variance / 2, -exponent);
  }
  return 1 - ZoneAt(point) * (1 - kept);
}

void
Structure::Calibrate(const Image & significances)
{
  m_Levels = InZones(LevelsOf(significances, m_Widths), m_Zones);
}

void
Structure::ScaleForTrials(Image & significances) const
{
  if (Exists())
  {
    // The mean of a normal value's negative part is its sigma over the root of 2 pi.
    const auto depth = [](float value, float) {
      return std::max(0.0F, -value) * static_cast<float>(std::sqrt(2 * Pi));
    };
    significances = significances / InZones(WindowMeans(significances.With(significances, depth), m_Widths), m_Zones);
  }
}

double
Structure::ErrorFactorAt(const Point & point) const
{
  if (m_Levels.values.empty())
  {
    return 1;
  }
  // The blurs mirror the pixels, so at an edge a slope looks like a ridge.
  const Index margin =
    PerAxis([&](int axis) { return m_Zones.box.Size()[axis] > 1 ? -static_cast<int>(std::ceil(m_Widths[axis])) : 0; });
  const bool isAtEdge = !m_Zones.box.Grown(margin, margin).Contains(PixelAt(point));
  return ValueAt(m_Levels, point) / KeptAt(point) * (isAtEdge ? 1 + ZoneAt(point) : 1);
}
} // namespace dicodile::detection
