#include "jobs/detect/Significance.h"

#include "image/Robust.h"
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

/** The reduced chi-square under a source, weighted by its squared pattern; and its spread by chance. It shows whatever
 * is not of the pattern's shape, such as a burst or what the fit of a bright neighbour leaves. */
std::pair<double, double>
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
  return { sum / weights, std::sqrt(2 * squaredWeights) / weights };
}

/** What a source explains and what it leaves on its core, outliers included, if all values had the weight of dark ones.
 * Each is a chi-square, beyond what noise gives. */
struct Balance
{
  Balance(const Panel & panel, const Source & source)
  {
    const Pattern &    pattern = panel.sources.PatternOf(source);
    const Image &      residual = panel.sources.Residual();
    const Box          core = pattern.Core(source.centre).Intersection(residual.box);
    std::vector<float> drawn(core.Count() * residual.channels);
    if (!drawn.empty())
    {
      pattern.Draw(source, core, drawn.data());
    }
    ForEachValue(residual, core, [&](std::size_t inPanel, std::size_t at) {
      const double variance = panel.noise.DarkVariance(inPanel);
      const double own = source.value * drawn[at];
      if (!std::isnan(panel.data.Pixels().values[inPanel]) && std::abs(drawn[at]) > errors::CoreShare * pattern.Peak())
      {
        const double counts = panel.noise.Gain() * std::abs(own) / variance;
        explained += own * own / variance;
        left += residual.values[inPanel] * residual.values[inPanel] / variance - 1 - counts;
        // Twice the logarithm of Poisson's likelihood ratio, which tends to the first as the gain does to 0.
        likelihood += own * own / variance *
                      (counts > 0.01 ? 2 * ((1 + counts) * std::log1p(counts) - counts) / (counts * counts) : 1);
        plain += own * own / variance / (1 + counts);
      }
    });
  }

  double explained = 0;
  double left = 0;
  double likelihood = 0;
  double plain = 0;
};

/** Whether a source stays. */
bool
IsKept(const Panel & panel, const Source & source, double threshold, bool isResolved, double alone)
{
  if ((source.flags & Source::Saturated) != 0 && alone >= threshold)
  {
    // The wings of a saturated source seldom fit well, but it is there.
    return true;
  }
  const bool isSignificant = source.significance >= threshold;
  if (!isResolved ||
      (isSignificant ? source.chi < errors::TrackChi : source.chi < errors::TrackChi && panel.data.Quantum() == 0))
  {
    return isSignificant;
  }
  const Balance balance(panel, source);
  if (isSignificant)
  {
    return panel.purpose != Purpose::Catalogue || balance.left < errors::TrackResidual * balance.explained;
  }
  if (panel.data.Quantum() > 0 &&
      source.significance * std::sqrt(balance.likelihood / std::max<double>(balance.plain, Tiny)) >=
        std::max(threshold, search::SureSignificance))
  {
    return true;
  }
  return (source.flags & Source::Blend) == 0 && panel.sources.GetStructure().ZoneAt(source.centre) < 0.5 &&
         balance.left < errors::BrightResidual * balance.explained &&
         balance.explained > std::pow(errors::BrightThresholds * threshold, 2);
}

void
SetErrorsAndFlags(const Panel & panel, const Stamp & stamp, const Eigen::Matrix4d & marginal, Source & source)
{
  const auto [plain, spread] = ReducedChiSquare(panel, stamp);
  source.chi = std::sqrt(plain);
  // One standard deviation is taken off, so that chance rarely lifts it above 1.
  const double chiSquare = std::max(1.0, plain - spread);
  // In a zone, what the source leaves raises the level too, and must not count twice.
  const Structure & structure = panel.sources.GetStructure();
  const double      inflation = std::pow(chiSquare, 1 - errors::ChiInLevel * structure.ZoneAt(source.centre)) *
                           std::pow(structure.ErrorFactorAt(source.centre), 2);
  const Eigen::Vector4d sigmas = (inflation * marginal.inverse().diagonal()).cwiseAbs().cwiseSqrt();
  source.significance = source.value * std::sqrt(std::max(0.0, marginal(0, 0)) / inflation);
  source.fluxError = sigmas[0];
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    source.centreError[axis] = sigmas[axis + 1] / source.value;
  }
  source.flags = panel.data.PlateauAt(source.centre) < 0 ? 0 : Source::Saturated;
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

double
SquaredFwhmsBetween(const Point & a, const Point & b, const Pattern & pattern)
{
  double sum = 0;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    sum += std::pow((a[axis] - b[axis]) / pattern.Fwhm()[axis], 2);
  }
  return sum;
}

/** The share of a pattern's error that reaches a point. It is taken to fall with the cube of the distance, as an
 * aperture's diffraction rings do. */
double
GlareAt(const Point & point, const Source & source, const Pattern & pattern)
{
  const double fall = 1 + SquaredFwhmsBetween(point, source.centre, pattern);
  return 1 / (fall * std::sqrt(fall));
}

/** The share of its height by which a pattern may be wrong. */
double
PatternError(const Panel & panel)
{
  // While a pattern is being learned, sources that grew in its errors would preserve them.
  if (panel.purpose != Purpose::Catalogue)
  {
    return errors::PatternErrorInLearning * panel.noise.Misfit();
  }
  return std::max(errors::LeastPatternError,
                  errors::PatternErrorShare * (panel.noise.Misfit() - errors::MisfitOfCompanions));
}

/** That share beyond a source's support, as far as the pixels within a FWHM of the support bear it out. Otherwise one
 * very bright source would hide all others, though it has no halo. */
double
PatternErrorBeyond(const Panel & panel, const Source & source)
{
  const Pattern &     pattern = panel.sources.PatternOf(source);
  const Image &       pixels = panel.data.Pixels();
  const Box           support = pattern.Support(source.centre);
  const Index         margin = PerAxis([&](int axis) { return static_cast<int>(std::ceil(pattern.Fwhm()[axis])); });
  std::vector<double> observed;
  ForEachIndex(Near(support, margin).Intersection(pixels.box), [&](const Index & at) {
    if (support.Contains(at))
    {
      return;
    }
    const std::size_t first = pixels.box.Offset(at) * pixels.channels;
    float             largest = 0;
    for (std::size_t value = first; value < first + pixels.channels; ++value)
    {
      // The light counts too, since false sources may have been fitted to the halo.
      largest =
        std::max(largest, std::abs(panel.sources.Light().values[value] + panel.sources.Residual().values[value]));
    }
    if (!std::isnan(pixels.values[first]))
    {
      const double glare = GlareAt(PointAt(at), source, pattern);
      observed.push_back(largest / (source.value * pattern.Peak() * glare));
    }
  });
  if (observed.empty())
  {
    return PatternError(panel);
  }
  return std::min(PatternError(panel), errors::ErrorOverObserved * Quantile(observed, errors::ObservedErrorQuantile));
}

struct BrightSource
{
  Source source;
  double errorBeyondSupport;
};

std::vector<BrightSource>
BrightestOf(const Panel & panel)
{
  const std::vector<Source> & all = panel.sources.List();
  std::vector<Source>         first(std::min(all.size(), errors::BrightestSources));
  std::partial_sort_copy(all.begin(), all.end(), first.begin(), first.end(), [](const Source & a, const Source & b) {
    return a.value > b.value;
  });
  std::vector<BrightSource> brightest(first.size());
  std::transform(first.begin(), first.end(), brightest.begin(), [&](const Source & source) {
    return BrightSource{ source, PatternErrorBeyond(panel, source) };
  });
  return brightest;
}

/** Lowers a source's significance by what a pattern may get wrong about a brighter source, since that error is not
 * independent between pixels and can look like a source. One that is not resolved from a brighter one gets none. */
void
AllowForBrighter(const Panel &                     panel,
                 const Neighbours &                neighbours,
                 const std::vector<BrightSource> & brightest,
                 Source &                          source)
{
  double     glare = 0;
  const auto allowFor = [&](const Source & other, double error) {
    if (other.value > source.value)
    {
      glare = std::max(glare, error * other.value * GlareAt(source.centre, other, panel.sources.PatternOf(other)));
    }
  };
  const Index pixel = PixelAt(source.centre);
  for (const auto & [other, errorBeyond] : brightest)
  {
    allowFor(other,
             panel.sources.PatternOf(other).Support(other.centre).Contains(pixel) ? PatternError(panel) : errorBeyond);
  }
  const double separation = panel.purpose == Purpose::Catalogue
                              ? std::min(errors::LargestSeparation,
                                         errors::LeastSeparation + errors::SeparationByError *
                                                                     (PatternError(panel) - errors::LeastPatternError))
                              : errors::LeastSeparationInLearning;
  for (const Neighbour & neighbour : neighbours)
  {
    const Source & other = panel.sources.List()[neighbour.source];
    allowFor(other, PatternError(panel));
    if (other.value >= source.value && neighbour.cosine > errors::UnresolvedCosine &&
        SquaredFwhmsBetween(other.centre, source.centre, panel.sources.PatternOf(other)) < separation * separation)
    {
      source.significance = 0;
    }
  }
  source.significance /= std::hypot(1.0, glare * source.significance / source.value);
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
        Absorb(heir, source);
      }
    }
    source.value = 0;
  }
}
} // namespace

std::size_t
Prune(Panel & panel, double threshold)
{
  std::vector<Source>             sources = panel.sources.List();
  const NormalEquations           equations(panel.sources, panel.noise.Precisions());
  const std::vector<Neighbours>   neighbours = NeighboursIn(equations);
  const std::vector<BrightSource> brightest = BrightestOf(panel);
  std::vector<Eigen::Matrix4d>    hessians;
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
    const Source & own = sources[source];
    if (!IsKept(panel,
                own,
                ThresholdAt(panel, own.centre, threshold),
                own.significance > 0,
                own.value * std::sqrt(hessians[source](0, 0))))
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

void
Absorb(Source & heir, Source & source)
{
  heir.value += source.value;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    heir.centre[axis] += (source.centre[axis] - heir.centre[axis]) * source.value / heir.value;
  }
  source.value = 0;
}

double
ThresholdAt(const Panel & panel, const Point & point, double threshold)
{
  return threshold +
         panel.sources.GetStructure().ZoneAt(point) *
           std::max(0.0,
                    std::min(search::SureSignificance, std::sqrt(threshold * threshold + search::OffsetInZones)) -
                      threshold);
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
ThresholdFor(double crowding, const Index & size)
{
  // A peak of significance s has the likelihood ratio exp(s^2 / 2), and the prior odds of so faint a source are
  // crowding * exp(-offset / 2). Their product is 1 at s^2 = offset - 2 ln(crowding).
  return std::min(search::SureSignificance,
                  std::sqrt(search::ThresholdOffset +
                            (CountLongAxes(size) == MaximumAxes ? search::OffsetInVolumes : 0) -
                            2 * std::log(std::max<double>(crowding, Tiny))));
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
    const double slope = std::sqrt(2 / Pi) * std::exp(-factor * factor / 2);
    factor += (coverage - std::erf(factor / std::sqrt(2.0))) / slope;
  }
  return factor;
}
} // namespace dicodile::detection
