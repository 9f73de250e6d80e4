#include "jobs/detect/NormalEquations.h"

#include "image/ConjugateGradients.h"
#include "jobs/detect/Constants.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace dicodile::detection
{
Stamp::Stamp(const Image & residual, const Image & precisions, const Pattern & pattern, const Source & source)
  : box(residual.box.Intersection(
      (source.flags & Source::Saturated) != 0
        ? pattern.Support(source.centre)
        : pattern.Core(source.centre,
                       source.significance > fit::WingSignificance && CountLongAxes(pattern.Size()) < MaximumAxes)))
  , jacobian(box.Count() * residual.channels)
{
  const std::size_t  count = jacobian.size();
  std::vector<float> drawn(4 * count);
  for (int axis = -1; axis < MaximumAxes; ++axis)
  {
    if (count > 0 && (axis < 0 || pattern.Size()[axis] > 1))
    {
      pattern.Draw(source, box, &drawn[(axis + 1) * count], axis);
    }
  }
  Eigen::Matrix4f gram = Eigen::Matrix4f::Zero();
  Eigen::Vector4f correlations = Eigen::Vector4f::Zero();
  ForEachValue(residual, box, [&](std::size_t inPanel, std::size_t at) {
    const float           root = std::sqrt(precisions.values[inPanel]);
    const Eigen::Vector4f row =
      root * Eigen::Vector4f(drawn[at], drawn[count + at], drawn[2 * count + at], drawn[3 * count + at]);
    jacobian[at] = row;
    gram.noalias() += row * row.transpose();
    correlations += root * residual.values[inPanel] * row;
  });
  hessian = gram.cast<double>();
  negativeGradient = correlations.cast<double>();
  // An axis that the image lacks, or a core without a known pixel, must not make it singular.
  hessian.diagonal().array() += fit::Ridge * hessian(0, 0) + Tiny;
}

Eigen::Vector4d
PositionPrior(const Source & source, const Pattern & pattern)
{
  Eigen::Vector4d precisions = Eigen::Vector4d::Zero();
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    precisions[axis + 1] = std::pow(source.value * fit::LongestShift * pattern.Fwhm()[axis], -2);
  }
  return precisions;
}

NormalEquations::NormalEquations(const PanelSources & sources, const Image & precisions)
{
  struct Place
  {
    Index corner;
    int   source;
  };
  std::vector<Place> places;
  Index              largest = Ones;
  stamps.reserve(sources.List().size());
  for (const Source & source : sources.List())
  {
    const Box & box = stamps.emplace_back(sources.Residual(), precisions, sources.PatternOf(source), source).box;
    largest = PerAxis([&](int axis) { return std::max(largest[axis], box.Size()[axis]); });
    if (!box.Empty())
    {
      places.push_back({ box.lower, static_cast<int>(stamps.size()) - 1 });
    }
  }
  links.reserve(errors::MostNeighbours * places.size());
  const Buckets<Place> buckets(Grid(precisions.box, largest), places);
  for (const Place & place : places)
  {
    const Stamp & own = stamps[place.source];
    buckets.ForEachIn(own.box.Grown(largest, {}), [&](const Place & near) {
      const Stamp & other = stamps[near.source];
      const Box     common = own.box.Intersection(other.box);
      if (near.source <= place.source || common.Empty())
      {
        return;
      }
      Eigen::Matrix4f block = Eigen::Matrix4f::Zero();
      ForEachRow(common, [&](const Index & row) {
        const Eigen::Vector4f * left = &own.jacobian[own.box.Offset(row) * precisions.channels];
        const Eigen::Vector4f * right = &other.jacobian[other.box.Offset(row) * precisions.channels];
        for (int at = 0; at < common.Size()[0] * precisions.channels; ++at)
        {
          block.noalias() += left[at] * right[at].transpose();
        }
      });
      links.push_back({ place.source, near.source, block.cast<double>() });
    });
  }
}

Eigen::Matrix4Xd
NormalEquations::Solve(const Eigen::Matrix4Xd & dampings) const
{
  // Each source's unknowns are whitened by the Cholesky factor of its own block. The diagonal blocks then become the
  // identity, and the squared norm of the residual is about the chi-square that is still to gain.
  const Eigen::Index           count = dampings.cols();
  std::vector<Eigen::Matrix4d> whiteners(count);
  Eigen::VectorXd              right(4 * count);
  for (Eigen::Index source = 0; source < count; ++source)
  {
    const Eigen::Matrix4d block = stamps[source].hessian + Eigen::Matrix4d(dampings.col(source).asDiagonal());
    whiteners[source] = Eigen::Matrix4d(block.llt().matrixL()).inverse();
    right.segment<4>(4 * source) = whiteners[source] * stamps[source].negativeGradient;
  }
  const auto unwhiten = [&](const Eigen::VectorXd & whitened) {
    Eigen::Matrix4Xd plain(4, count);
    for (Eigen::Index source = 0; source < count; ++source)
    {
      plain.col(source).noalias() = whiteners[source].transpose() * whitened.segment<4>(4 * source);
    }
    return plain;
  };
  const auto hessian = [&](const Eigen::VectorXd & whitened) {
    const Eigen::Matrix4Xd plain = unwhiten(whitened);
    Eigen::Matrix4Xd       coupled = Eigen::Matrix4Xd::Zero(4, count);
    for (const Link & link : links)
    {
      coupled.col(link.first).noalias() += link.block * plain.col(link.second);
      coupled.col(link.second).noalias() += link.block.transpose() * plain.col(link.first);
    }
    Eigen::VectorXd product = whitened;
    for (Eigen::Index source = 0; source < count; ++source)
    {
      product.segment<4>(4 * source).noalias() += whiteners[source] * coupled.col(source);
    }
    return product;
  };
  // The bound of 1 keeps a very bright source from ending the solve for the faint ones.
  const double tolerance = std::sqrt(std::min(fit::SolverReduction, 1 / std::max(1.0, right.squaredNorm())));
  return unwhiten(SolveByConjugateGradients(hessian, right, fit::MostSolverSteps, tolerance));
}
} // namespace dicodile::detection
