#include "jobs/detect/Fit.h"

#include "jobs/detect/NormalEquations.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace dicodile::detection
{
namespace
{
/** A source moves at most this fraction of its pattern's width in a step: the linear model holds no further. */
constexpr double LongestShift = 0.25;

/** Positions are held to within about that shift, so that a faint source's cannot run away. */
Eigen::Vector4d
DampingOf(const Source & source, const Pattern & pattern)
{
  Eigen::Vector4d damping = Eigen::Vector4d::Zero();
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    damping[axis + 1] = std::pow(source.value * LongestShift * pattern.Width()[axis], -2);
  }
  return damping;
}

void
DropEmpty(std::vector<Source> & sources)
{
  sources.erase(
    std::remove_if(sources.begin(), sources.end(), [](const Source & source) { return !(source.value > 0); }),
    sources.end());
}

struct Neighbour
{
  int             source;
  Eigen::Matrix4d block;
  /** The cosine between the two patterns. */
  double likeness;
};

/** For each source, the few that could most take its place, the most alike first. */
std::vector<std::vector<Neighbour>>
NeighboursIn(const NormalEquations & equations)
{
  constexpr std::size_t               Most = 7;
  std::vector<std::vector<Neighbour>> all(equations.stamps.size());
  for (const auto & [first, second, block] : equations.links)
  {
    const double likeness =
      block(0, 0) / std::sqrt(equations.stamps[first].curvature(0, 0) * equations.stamps[second].curvature(0, 0));
    if (std::abs(likeness) > 0.03)
    {
      all[first].push_back({ second, block, likeness });
      all[second].push_back({ first, block.transpose(), likeness });
    }
  }
  for (std::vector<Neighbour> & own : all)
  {
    std::sort(own.begin(), own.end(), [](const Neighbour & a, const Neighbour & b) {
      return std::abs(a.likeness) > std::abs(b.likeness);
    });
    own.resize(std::min(own.size(), Most));
  }
  return all;
}

/** The curvature that is left to a source once its neighbours have adjusted to it. */
Eigen::Matrix4d
MarginalCurvature(int                                         source,
                  const std::vector<std::vector<Neighbour>> & neighbours,
                  const std::vector<Eigen::Matrix4d> &        curvatures)
{
  const std::vector<Neighbour> & own = neighbours[source];
  const auto                     count = static_cast<Eigen::Index>(own.size());
  Eigen::MatrixXd                among = Eigen::MatrixXd::Zero(4 * count, 4 * count);
  Eigen::MatrixX4d               across(4 * count, 4);
  for (Eigen::Index row = 0; row < count; ++row)
  {
    across.middleRows<4>(4 * row) = own[row].block.transpose();
    among.block<4, 4>(4 * row, 4 * row) = curvatures[own[row].source];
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
  return count == 0 ? curvatures[source]
                    : Eigen::Matrix4d(curvatures[source] - across.transpose().lazyProduct(among.ldlt().solve(across)));
}

/** How many times larger the residual's squares are under a source than its noise explains; at least 1. Whatever is not
 * of the pattern's shape, such as a burst or the leftovers of a bright neighbour, shows here. */
double
ExcessUnder(const Panel & panel, const NormalEquations::Stamp & stamp)
{
  double sum = 0;
  double weights = 1e-300;
  double squaredWeights = 0;
  panel.ForEachRun(stamp.box, [&](std::size_t inPanel, std::size_t first, std::size_t length) {
    for (std::size_t at = first; at < first + length; ++at, ++inPanel)
    {
      const double weight = std::pow(stamp.columns[at][0], 2);
      sum += weight * panel.precisions[inPanel] * panel.residual[inPanel] * panel.residual[inPanel];
      weights += weight;
      squaredWeights += weight * weight;
    }
  });
  // Less the mean's own standard deviation, so that chance rarely counts.
  return std::max(1.0, (sum - std::sqrt(2 * squaredWeights)) / weights);
}

void
Assess(const Panel & panel, const NormalEquations::Stamp & stamp, const Eigen::Matrix4d & marginal, Source & source)
{
  const double          excess = ExcessUnder(panel, stamp);
  const Eigen::Vector4d errors = (excess * marginal.inverse().diagonal()).cwiseAbs().cwiseSqrt();
  source.significance = source.value * std::sqrt(std::max(0.0, marginal(0, 0)) / excess);
  source.fluxError = errors[0];
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    source.centreError[axis] = errors[axis + 1] / source.value;
  }
  bool lacksPixels = false;
  panel.ForEachRun(stamp.box, [&](std::size_t first, std::size_t, std::size_t length) {
    lacksPixels = lacksPixels || std::count(&panel.precisions[first], &panel.precisions[first] + length, 0.0F) > 0;
  });
  source.flags = (lacksPixels ? Source::MissingPixels : 0) +
                 (marginal(0, 0) < 0.8 * stamp.curvature(0, 0) ? Source::Blend : 0) + (excess > 3 ? Source::BadFit : 0);
}

/** What a pattern gets wrong about a brighter source is not independent between pixels, and can look like a source.
 * It is taken to fall with the distance as an aperture's rings do, also beyond the pattern. */
void
AllowForBrighter(const Panel &                  panel,
                 const Patterns &               patterns,
                 const std::vector<Neighbour> & neighbours,
                 const std::vector<int> &       brightest,
                 Source &                       source)
{
  // Hidden companions alone give a misfit of up to 1%, and a pattern that is still being learned must not hide more.
  // None is known better than to 0.5%, which shows beside a source far brighter than those that it was learned from.
  const double misfit = panel.teaches ? 0 : std::max(0.005, 0.6 * (panel.misfit - 0.01));
  // In widths. Were closer sources two, pairs would make up for a pattern that is too narrow, and keep it so.
  const double leastSeparation = panel.teaches ? 0.35 : 0.25;
  const auto   squaredWidthsTo = [&](const Source & other) {
    double sum = 0;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      sum += std::pow((other.centre[axis] - source.centre[axis]) / patterns[other.atom].Width()[axis], 2);
    }
    return sum;
  };
  double     largest = 0;
  const auto allowFor = [&](const Source & other) {
    const double fall = 1 + squaredWidthsTo(other);
    largest = std::max(largest, other.value > source.value ? other.value * other.value / (fall * fall * fall) : 0);
  };
  for (const int other : brightest)
  {
    allowFor(panel.sources[other]);
  }
  for (const Neighbour & neighbour : neighbours)
  {
    const Source & other = panel.sources[neighbour.source];
    allowFor(other);
    if (other.value >= source.value && neighbour.likeness > 0.7 &&
        squaredWidthsTo(other) < std::pow(leastSeparation, 2))
    {
      largest = INFINITY;
    }
  }
  source.significance /= std::sqrt(1 + largest * std::pow(misfit * source.significance / source.value, 2));
}
} // namespace

void
Fit(Panel & panel, const Patterns & patterns, int steps)
{
  for (int step = 0; step < steps; ++step)
  {
    NormalEquations  equations(panel, patterns);
    Eigen::Matrix4Xd dampings(4, panel.sources.size());
    for (Eigen::Index at = 0; at < dampings.cols(); ++at)
    {
      const Source & source = panel.sources[at];
      // Of two that share their light, one is likelier to be much the fainter: a prior of 1 / value.
      equations.stamps[at].pull[0] -= (source.flags & Source::Blend) != 0 ? 1.0 / source.value : 0;
      dampings.col(at) = DampingOf(source, patterns[source.atom]) + 0.0005 * equations.stamps[at].curvature.diagonal();
    }
    const Eigen::Matrix4Xd changes = equations.Solve(dampings);
    for (Eigen::Index at = 0; at < changes.cols(); ++at)
    {
      Source &     source = panel.sources[at];
      const double value = source.value + changes(0, at);
      for (int axis = 0; axis < MaximumAxes; ++axis)
      {
        const double longest = LongestShift * patterns[source.atom].Width()[axis];
        source.centre[axis] = std::clamp(
          source.centre[axis] + std::clamp(changes(axis + 1, at) / std::max(value, source.value), -longest, longest),
          panel.box.lower[axis] - (patterns[source.atom].size[axis] > 1 ? 1.4 : 0),
          panel.box.upper[axis] - 1 + (patterns[source.atom].size[axis] > 1 ? 1.4 : 0));
      }
      source.value = value;
      source.stretch = panel.StretchAt(source.centre);
    }
    DropEmpty(panel.sources);
    panel.ImproveBackground();
    panel.Redraw(patterns);
  }
  panel.Reweigh();
}

std::size_t
Prune(Panel & panel, const Patterns & patterns, double significance)
{
  std::vector<Source> &        sources = panel.sources;
  const NormalEquations        equations(panel, patterns);
  const auto                   neighbours = NeighboursIn(equations);
  std::vector<Eigen::Matrix4d> curvatures;
  curvatures.reserve(sources.size());
  for (const Source & source : sources)
  {
    // A weaker hold than the steps have, which barely changes the errors of a significant source.
    curvatures.emplace_back(equations.stamps[curvatures.size()].curvature +
                            Eigen::Matrix4d(DampingOf(source, patterns[source.atom]).asDiagonal()) / 16);
  }
  // The light of others does not reach past their neighbours.
  constexpr std::size_t Glaring = 20;
  std::vector<int>      brightest(sources.size());
  std::iota(brightest.begin(), brightest.end(), 0);
  std::sort(brightest.begin(), brightest.end(), [&](int a, int b) { return sources[a].value > sources[b].value; });
  brightest.resize(std::min(brightest.size(), Glaring));
  std::vector<int> order;
  for (int source = 0; source < static_cast<int>(sources.size()); ++source)
  {
    Assess(panel, equations.stamps[source], MarginalCurvature(source, neighbours, curvatures), sources[source]);
    AllowForBrighter(panel, patterns, neighbours[source], brightest, sources[source]);
    if (!(sources[source].significance >= significance))
    {
      order.push_back(source);
    }
  }
  const auto strength = [&](int source) { return sources[source].value * std::sqrt(curvatures[source](0, 0)); };
  std::sort(order.begin(), order.end(), [&](int a, int b) { return strength(a) < strength(b); });
  std::vector<bool> spared(sources.size());
  for (const int weak : order)
  {
    if (spared[weak])
    {
      continue;
    }
    Source & source = sources[weak];
    for (const Neighbour & neighbour : neighbours[weak])
    {
      spared[neighbour.source] = spared[neighbour.source] || std::abs(neighbour.likeness) > 0.15;
      // One that nearly coincides inherits it, which saves the next fit its first steps.
      if (Source & heir = sources[neighbour.source];
          neighbour.likeness > 0.6 && heir.atom == source.atom && heir.value > 0)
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
  const std::size_t before = sources.size();
  DropEmpty(sources);
  if (sources.size() < before)
  {
    panel.Redraw(patterns);
  }
  return before - sources.size();
}

void
ConserveLight(Panel & panel, const Patterns & patterns)
{
  std::vector<float> stamp;
  for (Source & source : panel.sources)
  {
    const Pattern & pattern = patterns[source.atom];
    const Box       core = pattern.Core(source.centre, true).Intersection(panel.box);
    stamp.resize(core.Count() * panel.channels);
    pattern.Draw(source, core, stamp.data());
    // A variance in proportion to the light makes the best estimate its sum.
    const double gain = std::pow(panel.misfit, 2) * source.value * pattern.Peak();
    double       pull = 0;
    double       curvature = 1e-300;
    panel.ForEachRun(core, [&](std::size_t inPanel, std::size_t first, std::size_t length) {
      for (std::size_t at = first; at < first + length; ++at, ++inPanel)
      {
        const double precision = panel.precisions[inPanel];
        const double weight = precision / (1 + precision * gain * std::abs(panel.light[inPanel]) *
                                                 std::max(0.0, 1 - std::abs(stamp[at]) / pattern.Peak()));
        pull += weight * stamp[at] * panel.residual[inPanel];
        curvature += weight * stamp[at] * stamp[at];
      }
    });
    source.value += std::clamp(pull / curvature, -source.value / 2, source.value / 2);
  }
  panel.Redraw(patterns);
}

void
Relabel(Panel & panel, const Patterns & patterns)
{
  std::vector<float> stamp;
  const auto         addToResidual = [&](const Source & source, float sign) {
    const Box part = patterns[source.atom].Support(source.centre).Intersection(panel.box);
    stamp.resize(part.Count() * panel.channels);
    patterns[source.atom].Draw(source, part, stamp.data());
    panel.ForEachRun(part, [&](std::size_t inPanel, std::size_t first, std::size_t length) {
      for (std::size_t at = 0; at < length; ++at)
      {
        panel.residual[inPanel + at] += sign * static_cast<float>(source.value) * stamp[first + at];
      }
    });
  };
  for (Source & source : panel.sources)
  {
    addToResidual(source, 1);
    const Source before = source;
    double       best = 0;
    for (int atom = 0; atom < static_cast<int>(patterns.size()); ++atom)
    {
      const NormalEquations::Stamp trial(panel, patterns[atom], source);
      const Eigen::Vector4d        fit = trial.curvature.inverse() * trial.pull;
      if (const double gain = fit.dot(trial.pull); fit[0] > 0 && gain > best)
      {
        best = gain;
        source.value = atom == before.atom ? before.value : fit[0];
        source.atom = atom;
      }
    }
    addToResidual(source, -1);
  }
  panel.Redraw(patterns);
}
} // namespace dicodile::detection
