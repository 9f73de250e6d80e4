#include "jobs/detect/FirstPatterns.h"

#include "discovery/Search.h"
#include "image/Robust.h"
#include "kernels/Loops.h"

#include <Eigen/Eigenvalues>

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** The residual around each peak, as one column. */
struct Cutouts
{
  /** Whitened, of norm 1, and tapered to keep a crowded field's neighbours out of comparisons. */
  Eigen::MatrixXf shapes;
  /** Only divided by the same norm. */
  Eigen::MatrixXf plain;
};

Cutouts
CutOut(const std::vector<Peak> & found, const Index & size)
{
  const int channels = found.front().panel->data.Channels();
  Cutouts   cutouts;
  cutouts.plain.setZero(Volume(size) * channels, static_cast<Eigen::Index>(found.size()));
  cutouts.shapes = cutouts.plain;
  for (Eigen::Index column = 0; column < cutouts.plain.cols(); ++column)
  {
    const Peak &  peak = found[column];
    const Image & residual = peak.panel->sources.Residual();
    const Index   corner = Subtract(peak.at, PerAxis([&](int axis) { return size[axis] / 2; }));
    const Box     support{ corner, Add(corner, size) };
    const Box     known = support.Intersection(residual.box);
    const float * variances = &peak.panel->noise.Variance().values[residual.box.Offset(known.lower) * channels];
    ForEachIndex(known, [&](const Index & at) {
      double squaredDistance = 0;
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        squaredDistance += std::pow(peaks::TaperDivisor * (at[axis] - peak.at[axis]) / size[axis], 2);
      }
      for (int channel = 0; channel < channels; ++channel)
      {
        const float        value = residual.values[residual.box.Offset(at) * channels + channel];
        const float        variance = channels > 1 ? variances[channel] : 1;
        const Eigen::Index row = support.Offset(at) * channels + channel;
        cutouts.plain(row, column) = value;
        cutouts.shapes(row, column) = value * static_cast<float>(std::exp(-squaredDistance) / std::sqrt(variance));
      }
    });
    const float norm = std::max(cutouts.shapes.col(column).norm(), Tiny);
    cutouts.plain.col(column) /= norm;
    cutouts.shapes.col(column) /= norm;
  }
  return cutouts;
}

/** The columns, in order, that are like the commonest shape. That starts as the one most like all others, and moves to
 * the mean of those that are like it. */
std::vector<Eigen::Index>
CommonestShapes(const Eigen::MatrixXf & shapes)
{
  Eigen::Index best = 0;
  (shapes.transpose() * shapes).cwiseMax(0.0F).array().square().colwise().sum().maxCoeff(&best);
  Eigen::VectorXf           mean = shapes.col(best);
  std::vector<Eigen::Index> members;
  for (int round = 0; round < peaks::ClusteringRounds; ++round)
  {
    const Eigen::VectorXf cosines = shapes.transpose() * mean;
    members.clear();
    mean.setZero();
    for (Eigen::Index peak = 0; peak < shapes.cols(); ++peak)
    {
      if (cosines[peak] > peaks::LeastMemberCosine)
      {
        members.push_back(peak);
        mean += shapes.col(peak);
      }
    }
    mean /= std::max(mean.norm(), Tiny);
  }
  return members;
}

/** Value by value, the median of a cluster's higher half, which neighbours and noise disturb least. */
std::vector<float>
MedianOf(const Eigen::MatrixXf & cutouts, const std::vector<Eigen::Index> & members)
{
  const auto         count = static_cast<std::ptrdiff_t>(members.size());
  std::vector<float> values(std::min(count, std::max(peaks::LeastForMedian, count / 2)));
  std::vector<float> medians(cutouts.rows());
  for (Eigen::Index row = 0; row < cutouts.rows(); ++row)
  {
    for (std::size_t member = 0; member < values.size(); ++member)
    {
      values[member] = cutouts(row, members[member]);
    }
    medians[row] = Quantile(values, 0.5);
  }
  return medians;
}

/** Takes from each channel the median of its outermost pixels, which is the light of the peaks' neighbours. */
void
SubtractRim(Image & image)
{
  const Index inwards = PerAxis([&](int axis) { return image.box.Size()[axis] > 2 ? -1 : 0; });
  const Box   inner = image.box.Grown(inwards, inwards);
  for (int channel = 0; channel < image.channels; ++channel)
  {
    std::vector<float> rim{ 0 };
    ForEachIndex(image.box, [&](const Index & at) {
      if (!inner.Contains(at))
      {
        rim.push_back(image.values[image.box.Offset(at) * image.channels + channel]);
      }
    });
    const float level = Quantile(rim, 0.5);
    for (std::size_t at = channel; at < image.values.size(); at += image.channels)
    {
      image.values[at] -= level;
    }
  }
}

/** The median of cutouts around point sources, each of height 1, and its standard errors. */
struct Stack
{
  Stack(const Panels & panels, const PointSources & points, const Index & size)
    : medians({ {}, size }, panels.front().data.Channels())
    , errors(medians.box, medians.channels, INFINITY)
  {
    const Index        half = PerAxis([&](int axis) { return size[axis] / 2; });
    std::vector<Image> cutouts;
    for (const auto & [panel, blob] : points.members)
    {
      const Index corner = Subtract(PixelAt(blob.centre), half);
      Image       cutout = panels[panel].sources.Residual().Over({ corner, Add(corner, size) });
      SubtractRim(cutout);
      cutouts.push_back(cutout / Image(cutout.box, cutout.channels, static_cast<float>(blob.height)));
    }
    std::vector<float> values(cutouts.size());
    for (std::size_t at = 0; at < medians.values.size() && !cutouts.empty(); ++at)
    {
      std::transform(
        cutouts.begin(), cutouts.end(), values.begin(), [&](const Image & cutout) { return cutout.values[at]; });
      medians.values[at] = Quantile(values, 0.5);
      errors.values[at] =
        static_cast<float>(RobustDeviation(values) * std::sqrt(Pi / 2 / static_cast<double>(values.size())));
    }
    // A few values give a poor error, but their neighbours' is much the same.
    errors = cutouts.empty() ? errors : errors.Blurred(1);
  }

  Image medians;
  Image errors;
};

/** A profile that falls to half where a Gaussian of this covariance does, as pixels see it. It has `oversampling`
 * samples to a pixel. */
Eigen::VectorXf
Moffat(const Index & size, const Eigen::Matrix3d & covariance, double power, int oversampling = 1)
{
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> own(covariance);
  const Eigen::Vector3d variances = (own.eigenvalues().array() - blobs::PixelVariance).max(points::LeastVariance);
  const Eigen::Matrix3d inverse =
    own.eigenvectors() * variances.cwiseInverse().asDiagonal() * own.eigenvectors().transpose();
  const Index     parts = OnLongAxes(size, points::PixelParts.For(size), 1);
  const Box       box{ {}, PerAxis([&](int axis) { return (size[axis] - 1) * oversampling + 1; }) };
  const double    scale = (std::pow(2, 1 / power) - 1) / std::log(4.0);
  const auto      asArray = [](const Index & index) { return Eigen::Array3i(index.data()).cast<double>().eval(); };
  Eigen::VectorXf profile = Eigen::VectorXf::Zero(box.Count());
  ForEachIndex(box, [&](const Index & at) {
    const Eigen::Array3d centre = asArray(at) / oversampling - (asArray(size) / 2).floor();
    ForEachIndex({ {}, parts }, [&](const Index & part) {
      const Eigen::Vector3d offset = centre + (asArray(part) + 0.5) / asArray(parts) - 0.5;
      profile[box.Offset(at)] +=
        std::pow(static_cast<float>(1 + scale * offset.dot(inverse * offset)), static_cast<float>(-power));
    });
  });
  return profile;
}

void
Append(const Image & samples, Patterns & patterns)
{
  const Index size = samples.box.Size();
  const Index half = PerAxis([&](int axis) { return size[axis] / 2; });
  if (loops::SumOfSquares(samples.values.data(), samples.values.size()) > 0)
  {
    patterns.emplace_back(samples, PointAt(half), 1, size).Standardise();
  }
}
} // namespace

FirstPattern
PatternOfPoints(const Panels & panels, const PointSources & points, const Index & size)
{
  using Channels = Eigen::Map<Eigen::MatrixXf>;
  Stack                 stack(panels, points, size);
  Channels              medians(stack.medians.values.data(), stack.medians.channels, Volume(size));
  const Eigen::MatrixXf centred = medians.colwise() - medians.rowwise().mean();
  Eigen::Matrix3d       covariance = points.covariance;
  double                power = points::Powers[1];
  Eigen::VectorXf       sums = Eigen::VectorXf::Constant(medians.rows(), static_cast<float>(points.sign));
  Eigen::MatrixXf       model = Eigen::MatrixXf::Zero(medians.rows(), medians.cols());
  for (const double trialPower : points::Powers)
  {
    for (const double factor : points::WidthFactors)
    {
      // The cutouts are centred only to the nearest pixel, which widens their median.
      const Eigen::Matrix3d trial = factor * factor * points.covariance;
      Eigen::VectorXf profile = Moffat(size, trial + blobs::PixelVariance * Eigen::Matrix3d::Identity(), trialPower);
      const float     sum = profile.sum();
      profile.array() -= profile.mean();
      if (const Eigen::VectorXf heights = centred * profile / profile.squaredNorm();
          heights.norm() * profile.norm() > model.norm())
      {
        model = heights * profile.transpose();
        sums = heights * sum;
        covariance = trial;
        power = trialPower;
      }
    }
  }
  const Eigen::ArrayXXf deviations = centred - model;
  const float           sigmas =
    points::DeviationSigmas * (1 + points::FewMembers / std::max(1.0F, static_cast<float>(points.members.size())));
  const Eigen::ArrayXXf chance = sigmas * Channels(stack.errors.values.data(), medians.rows(), medians.cols());
  const Eigen::MatrixXf proven = deviations * (1 - chance.square() / (deviations.square() + Tiny)).max(0);
  FirstPattern          first{ {}, proven.norm() <= points::LargestDeviation * model.norm() };
  if (!first.isSmooth)
  {
    Append(stack.medians, first.patterns);
    return first;
  }
  // Whole pixels would not hold an undersampled profile.
  const Index along = Pattern::FinenessFor(size);
  const int   fineness = *std::max_element(along.begin(), along.end());
  const Index half = PerAxis([&](int axis) { return size[axis] / 2; });
  Image       fine({ {}, PerAxis([&](int axis) { return (size[axis] - 1) * fineness + 1; }) }, stack.medians.channels);
  Channels(fine.values.data(), medians.rows(), fine.box.Count()) =
    sums / Moffat(size, covariance, power).sum() * Moffat(size, covariance, power, fineness).transpose();
  medians = proven;
  const Pattern profile(fine, PointAt(PerAxis([&](int axis) { return half[axis] * fineness; })), fineness, size);
  first.patterns
    .emplace_back(profile.Coefficients() + Pattern(stack.medians, PointAt(half), 1, size).Coefficients(), size)
    .Standardise();
  return first;
}

Patterns
CommonestPattern(const std::vector<Peak> & found, const Index & size)
{
  const Cutouts cutouts = CutOut(found, size);
  Image         samples(
    { {}, size }, found.front().panel->data.Channels(), MedianOf(cutouts.plain, CommonestShapes(cutouts.shapes)));
  SubtractRim(samples);
  Patterns patterns;
  Append(samples, patterns);
  return patterns;
}

Patterns
DiscoveredPatterns(const Panels & panels, const Index & size, int count, const std::function<bool()> & heartbeat)
{
  // Each channel is divided by its typical noise, so that a noisy one does not decide what is alike.
  const int          channels = panels.front().data.Channels();
  std::vector<float> deviations;
  for (int channel = 0; channel < channels; ++channel)
  {
    std::vector<float> variances = KnownValues({ panels.front().noise.Variance().Channel(channel) });
    deviations.push_back(std::sqrt(std::max(Quantile(variances, 0.5), Tiny)));
  }
  std::vector<Image> parts;
  for (const Panel & panel : panels)
  {
    Image & part = parts.emplace_back(panel.sources.Residual());
    for (std::size_t at = 0; at < part.values.size(); ++at)
    {
      part.values[at] = std::isnan(panel.data.Pixels().values[at]) ? NAN : part.values[at] / deviations[at % channels];
    }
  }
  LearningOptions options;
  options.atoms = count;
  options.positive = true;
  // On more threads, the patterns would depend on their timing.
  options.threads = 1;
  options.heartbeat = heartbeat;
  const discovery::Patterns found = discovery::Search({ discovery::InARow(std::move(parts), size, NAN), {}, 0 },
                                                      { { { size, channels, 0, {} }, {}, false } },
                                                      options)
                                      .patterns;

  Patterns patterns;
  for (int atom = 0; atom < found.atoms.atoms; ++atom)
  {
    Image samples = found.Atom(atom);
    for (std::size_t at = 0; at < samples.values.size(); ++at)
    {
      samples.values[at] *= deviations[at % channels];
    }
    Append(samples, patterns);
  }
  return patterns;
}
} // namespace dicodile::detection
