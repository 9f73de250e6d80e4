#include "jobs/detect/FirstPatterns.h"

#include "kernels/Patch.h"

#include <Eigen/Core>

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** The channel in which a pixel is furthest from the background, as a place in the panel's arrays. */
std::size_t
StrongestValue(const Panel & panel, const Index & at)
{
  const std::size_t first = panel.box.Offset(at) * panel.channels;
  std::size_t       best = first;
  for (std::size_t value = first; value < first + panel.channels; ++value)
  {
    best = std::pow(panel.residual[value], 2) * panel.precisions[value] >
               std::pow(panel.residual[best], 2) * panel.precisions[best]
             ? value
             : best;
  }
  return best;
}

/** The residual `step` pixels along an axis, over the peak's, in its strongest channel. NaN if that is not known. */
float
Fall(const Peak & peak, int axis, int step)
{
  const Panel & panel = *peak.panel;
  Index         at = peak.at;
  at[axis] += step;
  const std::size_t top = StrongestValue(panel, peak.at);
  const std::size_t other = panel.box.Offset(at) * panel.channels + top % panel.channels;
  return panel.box.Contains(at) && panel.precisions[other] > 0 ? panel.residual[other] / panel.residual[top] : NAN;
}

/** Even a pattern of 1.3 pixels at half its height leaves this much to the next pixels on every axis. */
bool
IsSharp(const Peak & peak)
{
  bool sharp = false;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    sharp = sharp || (peak.panel->box.Size()[axis] > 2 && !(Fall(peak, axis, -1) + Fall(peak, axis, 1) > 0.35F));
  }
  return sharp;
}

std::vector<Peak>
PeaksAfterSmoothing(const Panel & panel, double sigma)
{
  Samples smooth{ panel.box.Size(), panel.channels, panel.residual };
  std::transform(smooth.values.begin(),
                 smooth.values.end(),
                 panel.precisions.begin(),
                 smooth.values.begin(),
                 [](float rest, float precision) { return precision > 0 ? rest : 0; });
  double gain = 1;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (const int length = smooth.size[axis]; length > 1)
    {
      smooth = Taps(length, length, 0, 1, std::ceil(2.5 * sigma), [&](double distance) {
                 return std::exp(-0.5 * std::pow(distance / sigma, 2));
               }).Apply(smooth, axis);
      gain *= std::sqrt(std::acos(-1.0)) * sigma;
    }
  }
  // The variance may follow the data, and would then flatten a bright peak; so the heights alone use it.
  std::vector<float> energies(panel.box.Count());
  std::vector<float> typical(panel.channels);
  for (int channel = 0; channel < panel.channels; ++channel)
  {
    std::vector<float> some;
    for (std::size_t at = channel; at < panel.precisions.size(); at += 7 * static_cast<std::size_t>(panel.channels))
    {
      some.push_back(panel.precisions[at]);
    }
    typical[channel] = Quantile(some, 0.9);
  }
  for (std::size_t at = 0; at < smooth.values.size(); ++at)
  {
    energies[at / panel.channels] +=
      smooth.values[at] * smooth.values[at] * typical[at % panel.channels] / static_cast<float>(gain);
  }
  // Noise alone reaches this less than once in a billion pixels.
  const double least = std::pow(5.3 + std::sqrt(panel.channels), 2);
  const auto   reach = static_cast<int>(std::ceil(2 * sigma));
  // Noise on a swell of the background, which its first guess has missed, is high and yet hardly above what is near.
  const auto standsOut = [&](const Index & at) {
    constexpr float LeastRise = 5;
    const auto      heightAt = [&](const Index & place) { return std::sqrt(energies[panel.box.Offset(place)]); };
    bool            rises = false;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      Index before = at;
      Index after = at;
      before[axis] = std::max(at[axis] - 4 * reach, panel.box.lower[axis]);
      after[axis] = std::min(at[axis] + 4 * reach, panel.box.upper[axis] - 1);
      rises = rises || heightAt(at) - (heightAt(before) + heightAt(after)) / 2 > LeastRise;
    }
    return rises;
  };
  std::vector<Peak> peaks;
  ForEachIndex(panel.box, [&](const Index & at) {
    const std::int64_t pixel = panel.box.Offset(at);
    const bool         highest = energies[pixel] > least && IsHighest(energies, panel.box, at, { reach, reach, reach });
    const std::size_t  top = highest ? StrongestValue(panel, at) : 0;
    if (highest &&
        energies[pixel] * std::min(1.0F, 4 * panel.precisions[top] / typical[top % panel.channels]) > least &&
        !IsSharp({ &panel, at, 0 }) && standsOut(at))
    {
      peaks.push_back({ &panel, at, std::sqrt(energies[pixel]) });
    }
  });
  return peaks;
}

/** Around each peak, one column each: the residual over its whitened norm, and the same whitened and tapered. */
std::pair<Eigen::MatrixXf, Eigen::MatrixXf>
CutOut(const std::vector<Peak> & peaks, const Index & size)
{
  const int       channels = peaks.front().panel->channels;
  Eigen::MatrixXf plain = Eigen::MatrixXf::Zero(Volume(size) * channels, static_cast<Eigen::Index>(peaks.size()));
  Eigen::MatrixXf compared = plain;
  for (Eigen::Index column = 0; column < plain.cols(); ++column)
  {
    const auto & [panel, centre, height] = peaks[column];
    const Index  corner = Subtract(centre, PerAxis([&](int axis) { return size[axis] / 2; }));
    const Box    support{ corner, Add(corner, size) };
    const Box    known = support.Intersection(panel->box);
    const auto * noise = &panel->variance[panel->box.Offset(known.lower) * channels];
    ForEachIndex(known, [&, panel = panel, centre = centre](const Index & at) {
      // The taper keeps a crowded field's neighbours out of the comparison.
      double distance = 0;
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        distance += std::pow(5.0 * (at[axis] - centre[axis]) / size[axis], 2);
      }
      for (int channel = 0; channel < channels; ++channel)
      {
        const float value = panel->residual[panel->box.Offset(at) * channels + channel];
        const float spread = noise[channel] > 0 && std::isfinite(noise[channel]) ? noise[channel] : 1;
        plain(support.Offset(at) * channels + channel, column) = value;
        compared(support.Offset(at) * channels + channel, column) =
          value * static_cast<float>(std::exp(-distance) / std::sqrt(channels > 1 ? spread : 1));
      }
    });
    const float norm = std::max(compared.col(column).norm(), 1e-30F);
    plain.col(column) /= norm;
    compared.col(column) /= norm;
  }
  return { plain, compared };
}

/** Each next one is the peak that most raises how well all are matched. Then they become their groups' means. */
std::vector<int>
Group(const Eigen::MatrixXf & shapes, int count)
{
  const Eigen::MatrixXf likeness = (shapes.transpose() * shapes).cwiseMax(0.0F).array().square();
  Eigen::VectorXf       matched = Eigen::VectorXf::Zero(shapes.cols());
  Eigen::MatrixXf       means(shapes.rows(), count);
  for (int group = 0; group < count; ++group)
  {
    Eigen::Index best = 0;
    // A peak does not vote for itself.
    ((likeness.colwise() - matched).cwiseMax(0.0F).colwise().sum().transpose().array() - (1 - matched.array()))
      .maxCoeff(&best);
    matched = matched.cwiseMax(likeness.col(best));
    means.col(group) = shapes.col(best);
  }
  std::vector<int> groups(shapes.cols());
  for (int round = 0; round < 10; ++round)
  {
    const Eigen::MatrixXf cosines = means.transpose() * shapes;
    means.setZero();
    for (Eigen::Index peak = 0; peak < shapes.cols(); ++peak)
    {
      Eigen::Index group = 0;
      groups[peak] = cosines.col(peak).maxCoeff(&group) > 0.5F ? static_cast<int>(group) : -1;
      means.col(group) += (groups[peak] >= 0 ? 1.0F : 0.0F) * shapes.col(peak);
    }
    means.array().rowwise() /= means.colwise().norm().array().max(1e-30F);
  }
  return groups;
}
} // namespace

std::vector<Peak>
FindPeaks(const Panel & panel)
{
  // Broad, faint sources stand out only after more smoothing.
  constexpr std::size_t Enough = 10;
  std::vector<Peak>     peaks;
  for (const double sigma : { 1.0, 2.5, 6.0 })
  {
    if (peaks.size() < Enough)
    {
      const std::vector<Peak> found = PeaksAfterSmoothing(panel, sigma);
      peaks = found.size() > 2 * peaks.size() ? found : peaks;
    }
  }
  std::stable_sort(peaks.begin(), peaks.end(), [](const Peak & a, const Peak & b) { return a.height > b.height; });
  return peaks;
}

std::vector<Peak>
Dominant(const std::vector<Peak> & peaks, const Index & reach)
{
  std::vector<Peak> dominant;
  for (auto peak = peaks.begin(); peak != peaks.end(); ++peak)
  {
    const Box near = Around(peak->at, reach);
    if (std::none_of(peaks.begin(), peak, [&](const Peak & higher) {
          return higher.panel == peak->panel && near.Contains(higher.at);
        }))
    {
      dominant.push_back(*peak);
    }
  }
  return dominant;
}

Index
SizeAround(const std::vector<Peak> & peaks, const Index & largest)
{
  // In widths at half the height. A signal's events ring for long; in a volume, wings cost the most.
  const auto   axes = std::count_if(largest.begin(), largest.end(), [](int side) { return side > 1; });
  const double widths = axes == 1 ? 10 : axes == 2 ? 6.5 : 4;
  return PerAxis([&](int axis) {
    double width = 0;
    double last = 1;
    for (int step = 1; last > 0.5 && 2 * step <= largest[axis]; ++step)
    {
      std::vector<float> falls{ 0 };
      for (std::size_t peak = 0; peak < DivideUp<std::size_t>(peaks.size(), 2); ++peak)
      {
        const float fall = (Fall(peaks[peak], axis, step) + Fall(peaks[peak], axis, -step)) / 2;
        falls.insert(falls.end(), std::isnan(fall) ? 0 : 2, fall);
      }
      const double next = Quantile(falls, 0.4);
      width += next > 0.5 ? 2 : 2 * (last - 0.5) / (last - next);
      last = next;
    }
    return std::min(largest[axis], std::max(7, 2 * static_cast<int>(std::lround(widths * width / 2)) + 1));
  });
}

Patterns
FirstPatterns(const std::vector<Peak> & peaks, const Index & size, int count)
{
  const auto [plain, compared] = CutOut(peaks, size);
  const std::vector<int> groups = Group(compared, count);
  const int              channels = peaks.front().panel->channels;
  const Box              support{ {}, size };
  const Box              inner = support.Grown(PerAxis([&](int axis) { return size[axis] > 2 ? -1 : 0; }),
                                  PerAxis([&](int axis) { return size[axis] > 2 ? -1 : 0; }));
  Patterns               patterns;
  for (int group = 0; group < count; ++group)
  {
    // The median of the higher half, which neighbours and noise move least.
    const auto         members = std::count(groups.begin(), groups.end(), group);
    Samples            samples{ size, channels, {} };
    std::vector<float> values;
    for (Eigen::Index row = 0; row < plain.rows() && members > 0; ++row)
    {
      values.clear();
      for (Eigen::Index peak = 0;
           peak < plain.cols() && static_cast<std::ptrdiff_t>(values.size()) < std::max<std::ptrdiff_t>(9, members / 2);
           ++peak)
      {
        values.insert(values.end(), groups[peak] == group ? 1 : 0, plain(row, peak));
      }
      samples.values.push_back(Quantile(values, 0.5));
    }
    // What lies on the rim is the neighbours' light.
    for (int channel = 0; channel < channels && members > 0; ++channel)
    {
      values = { 0 };
      ForEachIndex(support, [&](const Index & at) {
        values.insert(
          values.end(), inner.Contains(at) ? 0 : 1, samples.values[support.Offset(at) * channels + channel]);
      });
      const float rim = Quantile(values, 0.5);
      ForEachIndex(support, [&](const Index & at) { samples.values[support.Offset(at) * channels + channel] -= rim; });
    }
    if (loops::SumOfSquares(samples.values.data(), samples.values.size()) > 0)
    {
      const Index half = PerAxis([&](int axis) { return size[axis] / 2; });
      patterns.emplace_back(samples, Point{ 1.0 * half[0], 1.0 * half[1], 1.0 * half[2] }, 1, size).Standardise();
    }
  }
  return patterns;
}
} // namespace dicodile::detection
