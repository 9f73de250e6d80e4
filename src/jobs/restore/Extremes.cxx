#include "jobs/restore/Extremes.h"

#include "image/GivenVariance.h"
#include "image/Robust.h"
#include "image/WhiteNoise.h"
#include "jobs/restore/Constants.h"

#include <cmath>
#include <queue>

namespace dicodile::restoration
{
namespace
{
using Kind = Extremes::Kind;

/** The median of the known values on a lattice around a pixel. */
double
MedianAround(const Image & image, const Index & centre)
{
  const Lattice &    lattice = Surroundings.For(image.box.Size());
  std::vector<float> known;
  ForEachIndex(Around({}, OnLongAxes(image.box.Size(), lattice.steps, 0)), [&](const Index & steps) {
    const Index at = PerAxis([&](int axis) { return centre[axis] + lattice.stride * steps[axis]; });
    if (image.box.Contains(at) && !std::isnan(image.values[image.box.Offset(at)]))
    {
      known.push_back(image.values[image.box.Offset(at)]);
    }
  });
  return Quantile(known, 0.5);
}

/** Only these can be extreme, and only a variance can make them ordinary. */
bool
IsCandidate(float value, const OrdinaryValues & ordinary)
{
  return ordinary.bulk.DistanceTo(value) > ordinary.excess;
}

/** Finds the kinds in an image of one channel. */
class Classifier
{
public:
  Classifier(WeightedImage image, const OrdinaryValues & ordinary, const Poll & poll)
    : m_Image(std::move(image))
    , m_Box(m_Image.pixels.box)
    , m_Ordinary(ordinary)
    , m_Kinds(m_Box.Count(), Kind::Ordinary)
  {
    std::vector<Index> extremes;
    ForEachIndex(m_Box, [&](const Index & at) {
      if (IsCandidate(ValueAt(at), ordinary))
      {
        poll();
        m_Kinds[m_Box.Offset(at)] = KindAlone(at, 1);
      }
      if (KindAt(at) == Kind::Spike)
      {
        extremes.push_back(at);
      }
    });
    std::vector<Index> features;
    std::copy_if(
      extremes.begin(), extremes.end(), std::back_inserter(features), [&](const Index & at) { return IsWide(at); });
    for (const Index & at : features)
    {
      m_Kinds[m_Box.Offset(at)] = Kind::Feature;
    }
    if (!features.empty())
    {
      AddFlanks(std::move(features), poll);
      AssignHoles();
    }
  }

  [[nodiscard]] const std::vector<Kind> &
  Kinds() const
  {
    return m_Kinds;
  }

private:
  [[nodiscard]] float
  ValueAt(const Index & at) const
  {
    return m_Image.pixels.values[m_Box.Offset(at)];
  }

  [[nodiscard]] Kind
  KindAt(const Index & at) const
  {
    return m_Kinds[m_Box.Offset(at)];
  }

  /** Ordinary, Uncertain or Spike, for a known value and against this share of the ordinary excess. */
  [[nodiscard]] Kind
  KindAlone(const Index & at, double share) const
  {
    const double excess = m_Ordinary.bulk.DistanceTo(ValueAt(at));
    if (excess <= share * m_Ordinary.excess)
    {
      return Kind::Ordinary;
    }
    if (m_Image.variance.values.empty())
    {
      return Kind::Spike;
    }
    if (excess <= share * ExtremeInNoise * std::sqrt(MedianAround(m_Image.variance, at)))
    {
      return Kind::Ordinary;
    }
    const double deviation = std::sqrt(m_Image.variance.values[m_Box.Offset(at)]);
    return excess < CertainInDeviations * deviation ? Kind::Uncertain : Kind::Spike;
  }

  /** Whether an extreme value lies in a run of them along every axis. Holes do not break a run. */
  [[nodiscard]] bool
  IsWide(const Index & centre) const
  {
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      int lacking = std::min(LeastFeatureWidth, m_Box.Size()[axis]) - 1;
      for (const int step : { -1, 1 })
      {
        Index at = centre;
        for (at[axis] += step; lacking > 0 && m_Box.Contains(at); at[axis] += step)
        {
          if (KindAt(at) == Kind::Spike)
          {
            --lacking;
          }
          else if (!std::isnan(ValueAt(at)))
          {
            break;
          }
        }
      }
      if (lacking > 0)
      {
        return false;
      }
    }
    return true;
  }

  template <typename TVisitor>
  void
  ForEachNeighbour(const Index & centre, const TVisitor & visit) const
  {
    ForEachIndex(Around(centre, Ones).Intersection(m_Box), visit);
  }

  /** Hysteresis: features grow into neighbours that pass a lower threshold, so that no steep rim is left to code. */
  void
  AddFlanks(std::vector<Index> front, const Poll & poll)
  {
    for (int round = 0; round < FlankWidth; ++round)
    {
      std::vector<Index> next;
      for (const Index & centre : front)
      {
        poll();
        ForEachNeighbour(centre, [&](const Index & at) {
          if (KindAt(at) != Kind::Feature && !std::isnan(ValueAt(at)) && KindAlone(at, FlankShare) == Kind::Spike)
          {
            m_Kinds[m_Box.Offset(at)] = Kind::Feature;
            next.push_back(at);
          }
        });
      }
      front = std::move(next);
    }
  }

  /** A breadth-first search into the holes from all known pixels, of which the features go first. */
  void
  AssignHoles()
  {
    if (!m_Image.pixels.HasNaN())
    {
      return;
    }
    std::vector<bool> isReached(m_Kinds.size());
    std::queue<Index> queue;
    for (const bool features : { true, false })
    {
      ForEachIndex(m_Box, [&](const Index & at) {
        if (!std::isnan(ValueAt(at)) && (KindAt(at) == Kind::Feature) == features)
        {
          isReached[m_Box.Offset(at)] = true;
          queue.push(at);
        }
      });
    }
    for (; !queue.empty(); queue.pop())
    {
      const Index centre = queue.front();
      const bool  isInFeature = KindAt(centre) == Kind::Feature || KindAt(centre) == Kind::HoleInFeature;
      ForEachNeighbour(centre, [&](const Index & at) {
        if (!isReached[m_Box.Offset(at)])
        {
          isReached[m_Box.Offset(at)] = true;
          m_Kinds[m_Box.Offset(at)] = isInFeature ? Kind::HoleInFeature : Kind::Ordinary;
          queue.push(at);
        }
      });
    }
  }

  WeightedImage     m_Image;
  Box               m_Box;
  OrdinaryValues    m_Ordinary;
  std::vector<Kind> m_Kinds;
};
} // namespace

std::vector<OrdinaryValues>
OrdinaryValuesOf(const std::vector<WeightedImage> &      sample,
                 const std::vector<std::vector<float>> & windowLevels,
                 const Poll &                            poll)
{
  const std::vector<Image>    pixels = PixelsOfEach(sample);
  std::vector<OrdinaryValues> ordinary;
  for (int channel = 0; channel < sample.front().pixels.channels; ++channel)
  {
    poll();
    const std::vector<Image> windows = ChannelOfEach(pixels, channel);
    const double             noise = sample.front().variance.values.empty() ? WhiteNoise(windows, false).deviation
                                                                            : NoiseOfVariance(sample, channel, false).typical;
    Interval                 bulk = BulkOf(KnownValues(windows));
    if (!windowLevels[channel].empty())
    {
      const Interval ofWindows = Middle(windowLevels[channel], BulkTailOfChanges);
      bulk = { std::min(bulk.lower, ofWindows.lower), std::max(bulk.upper, ofWindows.upper) };
    }
    ordinary.push_back({ bulk, std::max(ExtremeInNoise * noise, ExtremeInSpreads * bulk.Length()) });
  }
  return ordinary;
}

void
AllowFor(const NoiseModel & noise, std::vector<OrdinaryValues> & ordinary)
{
  for (std::size_t channel = 0; channel < ordinary.size(); ++channel)
  {
    const ChannelNoise & own = noise.channels[channel];
    // The bound lies that many deviations above the bulk once the noise has been made even.
    const double even = ExtremeInNoise * own.deviation * own.plateau;
    const double excess = even * std::sqrt(own.Line(ordinary[channel].bulk.upper)) + own.slope * even * even / 4;
    ordinary[channel].excess = std::max(ordinary[channel].excess, own.isClean ? 0 : excess);
  }
}

Extremes::Extremes(const WeightedImage & image, const std::vector<OrdinaryValues> & ordinary, const Poll & poll)
{
  const int channels = image.pixels.channels;
  for (int channel = 0; channel < channels; ++channel)
  {
    Image      pixels = image.pixels.Channel(channel);
    const auto isCandidate = [&](float value) { return IsCandidate(value, ordinary[channel]); };
    if (std::none_of(pixels.values.begin(), pixels.values.end(), isCandidate))
    {
      continue;
    }
    const Classifier classifier({ std::move(pixels), image.variance.Channel(channel) }, ordinary[channel], poll);
    m_Kinds.resize(image.pixels.values.size(), Kind::Ordinary);
    for (std::size_t at = 0; at < classifier.Kinds().size(); ++at)
    {
      m_Kinds[at * channels + channel] = classifier.Kinds()[at];
    }
  }
}

WeightedImage
Extremes::RemovedFrom(WeightedImage image) const
{
  for (Image * part : { &image.pixels, &image.variance })
  {
    for (std::size_t at = 0; at < part->values.size(); ++at)
    {
      if (KindAt(at) != Kind::Ordinary)
      {
        part->values[at] = NAN;
      }
    }
  }
  return image;
}
} // namespace dicodile::restoration
