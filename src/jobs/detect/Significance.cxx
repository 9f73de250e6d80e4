#include "jobs/detect/Significance.h"

#include "jobs/detect/NormalEquations.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace dicodile::detection
{
namespace
{
struct Neighbour
{
  int source;
  /** The Hessian's block between the two sources. Its columns are the neighbour's. */
  Eigen::Matrix4d block;
  /** Between their whitened patterns. */
  double cosine;
};
using Neighbours = std::vector<Neighbour>;

/** For each source, the few that overlap it most, in falling order. */
std::vector<Neighbours>
NeighboursIn(const NormalEquations & equations)
{
  std::vector<Neighbours> all(equations.stamps.size());
  for (const auto & [first, second, block] : equations.links)
  {
    const double cosine =
      block(0, 0) / std::sqrt(equations.stamps[first].hessian(0, 0) * equations.stamps[second].hessian(0, 0));
    if (std::abs(cosine) > errors::LeastNeighbourCosine)
    {
      all[first].push_back({ second, block, cosine });
      all[second].push_back({ first, block.transpose(), cosine });
    }
  }
  for (Neighbours & own : all)
  {
    std::sort(own.begin(), own.end(), [](const Neighbour & a, const Neighbour & b) {
      return std::abs(a.cosine) > std::abs(b.cosine);
    });
    own.resize(std::min(own.size(), errors::MostNeighbours));
  }
  return all;
}

/** The Schur complement of a source's neighbours in the Hessian: the inverse of its covariance when they are free. */
Eigen::Matrix4d
MarginalHessian(int source, const std::vector<Neighbours> & neighbours, const std::vector<Eigen::Matrix4d> & hessians)
{
  const Neighbours & own = neighbours[source];
  const auto         count = static_cast<Eigen::Index>(own.size());
  if (count == 0)
  {
    return hessians[source];
  }
  Eigen::MatrixXd  among = Eigen::MatrixXd::Zero(4 * count, 4 * count);
  Eigen::MatrixX4d across(4 * count, 4);
  for (Eigen::Index row = 0; row < count; ++row)
  {
    across.middleRows<4>(4 * row) = own[row].block.transpose();
    among.block<4, 4>(4 * row, 4 * row) = hessians[own[row].source];
    for (const Neighbour & further : neighbours[own[row].source])
    {
      for (Eigen::Index column = 0; column < count; ++column)
      {
        if (own[column].source == further.source)
        {
          among.block<4, 4>(4 * row, 4 * column) = further.block;
          among.block<4, 4>(4 * column, 4 * row) = further.block.transpose();
        }
      }
    }
  }
  return hessians[source] - across.transpose().lazyProduct(among.ldlt().solve(across));
}

/** The reduced chi-square under a source, weighted by its squared pattern; at least 1. It shows whatever is not of the
 * pattern's shape, such as a burst or what the fit of a bright neighbour leaves. */
double
ReducedChiSquare(const Panel & panel, const Stamp & stamp)
{
  const Image & residual = panel.sources.Residual();
  double        sum = 0;
  double        weights = std::numeric_limits<double>::min();
  double        squaredWeights = 0;
  ForEachValue(residual, stamp.box, [&](std::size_t inPanel, std::size_t at) {
    const double weight = std::pow(stamp.jacobian[at][0], 2);
    sum += weight * panel.noise.Precisions().values[inPanel] * residual.values[inPanel] * residual.values[inPanel];
    weights += weight;
    squaredWeights += weight * weight;
  });
  // One standard deviation of the sum is taken off, so that chance rarely lifts the result above 1.
  return std::max(1.0, (sum - std::sqrt(2 * squaredWeights)) / weights);
}

void
SetErrorsAndFlags(const Panel & panel, const Stamp & stamp, const Eigen::Matrix4d & marginal, Source & source)
{
  const double          chiSquare = ReducedChiSquare(panel, stamp);
  const Eigen::Vector4d sigmas = (chiSquare * marginal.inverse().diagonal()).cwiseAbs().cwiseSqrt();
  source.significance = source.value * std::sqrt(std::max(0.0, marginal(0, 0)) / chiSquare);
  source.fluxError = sigmas[0];
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    source.centreError[axis] = sigmas[axis + 1] / source.value;
  }
  source.flags = 0;
  const Image & precisions = panel.noise.Precisions();
  ForEachValue(precisions, stamp.box, [&](std::size_t inPanel, std::size_t) {
    if (precisions.values[inPanel] == 0)
    {
      source.flags |= Source::MissingPixels;
    }
  });
  if (marginal(0, 0) < errors::BlendInformation * stamp.hessian(0, 0))
  {
    source.flags |= Source::Blend;
  }
  if (chiSquare > errors::BadFitChiSquare)
  {
    source.flags |= Source::BadFit;
  }
}

/** Lowers a source's significance by what a pattern may get wrong about a brighter source, since that error is not
 * independent between pixels and can look like a source. It is taken to fall with the cube of the distance, as an
 * aperture's diffraction rings do, also beyond the pattern. A source that is not resolved from a brighter one gets
 * none.
 */
void
AllowForBrighter(const Panel &            panel,
                 const Neighbours &       neighbours,
                 const std::vector<int> & brightest,
                 Source &                 source)
{
  // While a pattern is being learned, its errors must show as sources or residuals.
  double patternError = 0;
  double leastSeparation = errors::LeastSeparationInLearning;
  if (panel.purpose == Purpose::Catalogue)
  {
    patternError = std::max(errors::LeastPatternError,
                            errors::PatternErrorShare * (panel.noise.Misfit() - errors::MisfitOfCompanions));
    leastSeparation = errors::LeastSeparation;
  }
  const auto squaredFwhmsTo = [&](const Source & other) {
    double sum = 0;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      sum += std::pow((other.centre[axis] - source.centre[axis]) / panel.sources.PatternOf(other).Fwhm()[axis], 2);
    }
    return sum;
  };
  double     squaredGlare = 0;
  const auto allowFor = [&](const Source & other) {
    if (other.value > source.value)
    {
      const double fall = 1 + squaredFwhmsTo(other);
      squaredGlare = std::max(squaredGlare, other.value * other.value / (fall * fall * fall));
    }
  };
  for (const int other : brightest)
  {
    allowFor(panel.sources.List()[other]);
  }
  for (const Neighbour & neighbour : neighbours)
  {
    const Source & other = panel.sources.List()[neighbour.source];
    allowFor(other);
    if (other.value >= source.value && neighbour.cosine > errors::UnresolvedCosine &&
        squaredFwhmsTo(other) < leastSeparation * leastSeparation)
    {
      source.significance = 0;
    }
  }
  source.significance /= std::sqrt(1 + squaredGlare * std::pow(patternError * source.significance / source.value, 2));
}

std::vector<int>
BrightestOf(const std::vector<Source> & sources)
{
  std::vector<int> brightest(sources.size());
  std::iota(brightest.begin(), brightest.end(), 0);
  std::sort(brightest.begin(), brightest.end(), [&](int a, int b) { return sources[a].value > sources[b].value; });
  brightest.resize(std::min(brightest.size(), errors::BrightestSources));
  return brightest;
}

/** Sets the values of the weak sources to 0, in their order, but spares those that overlap one that has gone. */
void
DropInTurn(const std::vector<int> & weak, const std::vector<Neighbours> & neighbours, std::vector<Source> & sources)
{
  std::vector<bool> isSpared(sources.size());
  for (const int number : weak)
  {
    if (isSpared[number])
    {
      continue;
    }
    Source & source = sources[number];
    for (const Neighbour & neighbour : neighbours[number])
    {
      if (std::abs(neighbour.cosine) > errors::SparedCosine)
      {
        isSpared[neighbour.source] = true;
      }
      // A neighbour that nearly coincides takes its light, which saves the next fit its first steps.
      if (Source & heir = sources[neighbour.source];
          neighbour.cosine > errors::HeirCosine && heir.atom == source.atom && heir.value > 0)
      {
        heir.value += source.value;
        for (int axis = 0; axis < MaximumAxes; ++axis)
        {
          heir.centre[axis] += (source.centre[axis] - heir.centre[axis]) * source.value / heir.value;
        }
        source.value = 0;
      }
    }
    source.value = 0;
  }
}
} // namespace

std::size_t
Prune(Panel & panel, double threshold)
{
  std::vector<Source>           sources = panel.sources.List();
  const NormalEquations         equations(panel.sources, panel.noise.Precisions());
  const std::vector<Neighbours> neighbours = NeighboursIn(equations);
  const std::vector<int>        brightest = BrightestOf(sources);
  std::vector<Eigen::Matrix4d>  hessians;
  hessians.reserve(sources.size());
  for (const Source & source : sources)
  {
    const Eigen::Matrix4d prior = PositionPrior(source, panel.sources.PatternOf(source)).asDiagonal();
    hessians.emplace_back(equations.stamps[hessians.size()].hessian + prior / errors::PriorWeakening);
  }
  std::vector<int> weak;
  for (int source = 0; source < static_cast<int>(sources.size()); ++source)
  {
    SetErrorsAndFlags(panel, equations.stamps[source], MarginalHessian(source, neighbours, hessians), sources[source]);
    AllowForBrighter(panel, neighbours[source], brightest, sources[source]);
    if (!(sources[source].significance >= threshold))
    {
      weak.push_back(source);
    }
  }
  const auto strength = [&](int source) { return sources[source].value * std::sqrt(hessians[source](0, 0)); };
  std::sort(weak.begin(), weak.end(), [&](int a, int b) { return strength(a) < strength(b); });
  DropInTurn(weak, neighbours, sources);
  const std::size_t before = sources.size();
  panel.sources.Replace(std::move(sources));
  return before - panel.sources.List().size();
}

double
Crowding(const Panel & panel)
{
  // The share of its bounding box that a line, an ellipse or an ellipsoid fills.
  constexpr std::array<double, 4> Filled{ 1, 1, 0.785, 0.524 };
  double                          covered = 0;
  for (const Source & source : panel.sources.List())
  {
    if (source.significance >= search::SureSignificance)
    {
      const Pattern & pattern = panel.sources.PatternOf(source);
      double          box = 1;
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        if (pattern.Size()[axis] > 1)
        {
          box *= pattern.Fwhm()[axis];
        }
      }
      covered += box * Filled.at(CountLongAxes(pattern.Size()));
    }
  }
  const std::vector<float> & pixels = panel.data.Pixels().values;
  const auto known = std::count_if(pixels.begin(), pixels.end(), [](float pixel) { return !std::isnan(pixel); });
  // Sources that are placed at random overlap, and leave exp(-their summed area) of the panel free.
  return 1 - std::exp(-covered * panel.data.Channels() / std::max(1.0, static_cast<double>(known)));
}

double
ThresholdFor(double crowding)
{
  // A peak of significance s has the likelihood ratio exp(s^2 / 2), and the prior odds of so faint a source are
  // crowding * exp(-offset / 2). Their product is 1 at s^2 = offset - 2 ln(crowding).
  return std::min(search::SureSignificance,
                  std::sqrt(search::ThresholdOffset - 2 * std::log(std::max<double>(crowding, Tiny))));
}

double
ErrorFactorFor(double crowding)
{
  // Solves erf(factor / sqrt 2) = coverage by Newton's method, which has converged after these steps.
  constexpr int Steps = 10;
  const double  coverage = std::min(errors::LargestCoverage, std::erf(std::sqrt(0.5)) / (1 - crowding));
  double        factor = 1;
  for (int step = 0; step < Steps; ++step)
  {
    const double slope = std::sqrt(2 / std::acos(-1.0)) * std::exp(-factor * factor / 2);
    factor += (coverage - std::erf(factor / std::sqrt(2.0))) / slope;
  }
  return factor;
}
} // namespace dicodile::detection
