#include "jobs/detect/NormalEquations.h"

#include <Eigen/LU>

namespace dicodile::detection
{
NormalEquations::Stamp::Stamp(const Panel & panel, const Pattern & pattern, const Source & source)
  : box(pattern.Core(source.centre, source.significance > 8.0).Intersection(panel.box))
  , columns(box.Count() * panel.channels)
{
  const std::size_t  count = columns.size();
  std::vector<float> drawn(4 * count);
  for (int axis = -1; axis < MaximumAxes; ++axis)
  {
    if (count > 0 && (axis < 0 || pattern.size[axis] > 1))
    {
      pattern.Draw(source, box, &drawn[(axis + 1) * count], axis);
    }
  }
  Eigen::Matrix4f products = Eigen::Matrix4f::Zero();
  Eigen::Vector4f pulls = Eigen::Vector4f::Zero();
  panel.ForEachRun(box, [&](std::size_t inPanel, std::size_t first, std::size_t length) {
    for (std::size_t at = first; at < first + length; ++at, ++inPanel)
    {
      const float root = std::sqrt(panel.precisions[inPanel]);
      columns[at] = root * Eigen::Vector4f(drawn[at], drawn[count + at], drawn[2 * count + at], drawn[3 * count + at]);
      products.noalias() += columns[at] * columns[at].transpose();
      pulls += root * panel.residual[inPanel] * columns[at];
    }
  });
  curvature = products.cast<double>();
  pull = pulls.cast<double>();
  // An axis that the image lacks, or a core without a known pixel, must not make it singular.
  curvature.diagonal().array() += 1e-7 * curvature(0, 0) + 1e-30;
}

NormalEquations::NormalEquations(const Panel & panel, const Patterns & patterns)
{
  struct Place
  {
    Index corner;
    int   source;
  };
  std::vector<Place> places;
  Index              largest = Ones;
  stamps.reserve(panel.sources.size());
  for (const Source & source : panel.sources)
  {
    const Box & box = stamps.emplace_back(panel, patterns[source.atom], source).box;
    largest = PerAxis([&](int axis) { return std::max(largest[axis], box.Size()[axis]); });
    if (!box.Empty())
    {
      places.push_back({ box.lower, static_cast<int>(stamps.size()) - 1 });
    }
  }
  links.reserve(8 * places.size());
  const Buckets<Place> buckets(Grid(panel.box, largest), places);
  for (const Place & place : places)
  {
    const Stamp & own = stamps[place.source];
    buckets.ForEachIn(own.box.Grown(largest, {}), [&](const Place & near) {
      const Stamp & other = stamps[near.source];
      const Box     common = near.source > place.source ? own.box.Intersection(other.box) : Box{};
      if (common.Empty())
      {
        return;
      }
      Eigen::Matrix4f block = Eigen::Matrix4f::Zero();
      ForEachRow(common, [&](const Index & row) {
        const Eigen::Vector4f * left = &own.columns[own.box.Offset(row) * panel.channels];
        const Eigen::Vector4f * right = &other.columns[other.box.Offset(row) * panel.channels];
        for (int at = 0; at < common.Size()[0] * panel.channels; ++at)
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
  // The next Gauss-Newton step mends what these leave.
  constexpr int                MostSteps = 40;
  constexpr double             Reduction = 1e-5;
  const Eigen::Index           count = dampings.cols();
  std::vector<Eigen::Matrix4d> blocks;
  std::vector<Eigen::Matrix4d> inverses;
  Eigen::Matrix4Xd             rest(4, count);
  for (Eigen::Index source = 0; source < count; ++source)
  {
    blocks.emplace_back(stamps[source].curvature + Eigen::Matrix4d(dampings.col(source).asDiagonal()));
    inverses.emplace_back(blocks.back().inverse());
    rest.col(source) = stamps[source].pull;
  }
  const auto times = [&](const std::vector<Eigen::Matrix4d> & diagonal, const Eigen::Matrix4Xd & vector) {
    Eigen::Matrix4Xd product(4, count);
    for (Eigen::Index source = 0; source < count; ++source)
    {
      product.col(source).noalias() = diagonal[source] * vector.col(source);
    }
    return product;
  };
  Eigen::Matrix4Xd solution = Eigen::Matrix4Xd::Zero(4, count);
  Eigen::Matrix4Xd direction = times(inverses, rest);
  double           size = rest.cwiseProduct(direction).sum();
  const double     goal = std::min(1.0, Reduction * size);
  for (int step = 0; step < MostSteps && size > goal; ++step)
  {
    Eigen::Matrix4Xd bend = times(blocks, direction);
    for (const Link & link : links)
    {
      bend.col(link.first).noalias() += link.block * direction.col(link.second);
      bend.col(link.second).noalias() += link.block.transpose() * direction.col(link.first);
    }
    const double length = size / direction.cwiseProduct(bend).sum();
    solution += length * direction;
    rest -= length * bend;
    const Eigen::Matrix4Xd next = times(inverses, rest);
    const double           nextSize = rest.cwiseProduct(next).sum();
    direction = next + nextSize / size * direction;
    size = nextSize;
  }
  return solution;
}
} // namespace dicodile::detection
