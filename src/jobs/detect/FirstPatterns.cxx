#include "jobs/detect/FirstPatterns.h"

#include "image/Robust.h"
#include "kernels/Loops.h"

#include <Eigen/Core>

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

/** Picks shapes greedily: each is the one that most raises the sum of all shapes' best squared cosines with those
 * picked.
 */
Eigen::MatrixXf
SeedClusters(const Eigen::MatrixXf & shapes, int count)
{
  const Eigen::MatrixXf squaredCosines = (shapes.transpose() * shapes).cwiseMax(0.0F).array().square();
  Eigen::VectorXf       matched = Eigen::VectorXf::Zero(shapes.cols());
  Eigen::MatrixXf       seeds(shapes.rows(), count);
  for (int cluster = 0; cluster < count; ++cluster)
  {
    Eigen::Index best = 0;
    // What a shape gains by matching itself does not count.
    ((squaredCosines.colwise() - matched).cwiseMax(0.0F).colwise().sum().transpose().array() - (1 - matched.array()))
      .maxCoeff(&best);
    matched = matched.cwiseMax(squaredCosines.col(best));
    seeds.col(cluster) = shapes.col(best);
  }
  return seeds;
}

/** Spherical k-means. It returns each cluster's columns, in order. A shape that is like no mean is in none. */
std::vector<std::vector<Eigen::Index>>
Cluster(const Eigen::MatrixXf & shapes, int count)
{
  Eigen::MatrixXf                        means = SeedClusters(shapes, count);
  std::vector<std::vector<Eigen::Index>> clusters;
  for (int round = 0; round < peaks::ClusteringRounds; ++round)
  {
    const Eigen::MatrixXf cosines = means.transpose() * shapes;
    clusters.assign(count, {});
    means.setZero();
    for (Eigen::Index peak = 0; peak < shapes.cols(); ++peak)
    {
      if (Eigen::Index nearest = 0; cosines.col(peak).maxCoeff(&nearest) > peaks::LeastMemberCosine)
      {
        clusters[nearest].push_back(peak);
        means.col(nearest) += shapes.col(peak);
      }
    }
    means.array().rowwise() /= means.colwise().norm().array().max(Tiny);
  }
  return clusters;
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
} // namespace

Patterns
FirstPatterns(const std::vector<Peak> & found, const Index & size, int count)
{
  const Cutouts cutouts = CutOut(found, size);
  const Index   half = PerAxis([&](int axis) { return size[axis] / 2; });
  Patterns      patterns;
  for (const std::vector<Eigen::Index> & members : Cluster(cutouts.shapes, count))
  {
    Image samples({ {}, size }, found.front().panel->data.Channels(), MedianOf(cutouts.plain, members));
    SubtractRim(samples);
    if (loops::SumOfSquares(samples.values.data(), samples.values.size()) > 0)
    {
      patterns.emplace_back(samples, Point{ 1.0 * half[0], 1.0 * half[1], 1.0 * half[2] }, 1, size).Standardise();
    }
  }
  return patterns;
}
} // namespace dicodile::detection
