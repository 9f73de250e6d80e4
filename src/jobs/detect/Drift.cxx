#include "jobs/detect/Drift.h"

#include "jobs/detect/NormalEquations.h"

#include <Eigen/LU>

namespace dicodile::detection
{
namespace
{
/** The logarithm of the stretch that one source would have, and its variance. */
struct Reading
{
  Eigen::Vector4d terms;
  double          stretch;
  double          variance;
};

Reading
Read(const Panel & panel, const Pattern & pattern, const Source & source)
{
  constexpr float              Step = 0.01F;
  const NormalEquations::Stamp stamp(panel, pattern, source);
  Source                       wider = source;
  std::vector<float>           drawn(stamp.columns.size());
  wider.stretch *= std::exp(Step);
  pattern.Draw(wider, stamp.box, drawn.data());
  Eigen::Vector4d across = Eigen::Vector4d::Zero();
  double          curvature = 0;
  double          pull = 0;
  panel.ForEachRun(stamp.box, [&](std::size_t inPanel, std::size_t first, std::size_t length) {
    for (std::size_t at = first; at < first + length; ++at, ++inPanel)
    {
      const float  root = std::sqrt(panel.precisions[inPanel]);
      const double slope = (root * drawn[at] - stamp.columns[at][0]) / Step;
      across += slope * stamp.columns[at].cast<double>();
      curvature += slope * slope;
      pull += slope * root * panel.residual[inPanel];
    }
  });
  // Its value and centre would follow.
  const Eigen::Vector4d follows = stamp.curvature.inverse() * across;
  curvature = std::max(curvature - follows.dot(across), 1e-30);
  return { Eigen::Vector4d(panel.TermsAt(source.centre).data()),
           std::log(source.stretch) + (pull - follows.dot(stamp.pull)) / (curvature * source.value),
           1 / (curvature * source.value * source.value) };
}
} // namespace

void
FitDrift(Panel & panel, const Patterns & patterns)
{
  constexpr std::size_t Fewest = 20;
  // Hidden companions widen even the brightest sources by about this much.
  constexpr double     Scatter = 0.005;
  std::vector<Reading> readings;
  for (const Source & source : panel.sources)
  {
    if (source.significance > 10)
    {
      readings.push_back(Read(panel, patterns[source.atom], source));
    }
  }
  if (readings.size() < Fewest)
  {
    return;
  }
  Eigen::Map<Eigen::Vector4d> drift(panel.drift.data());
  Eigen::Vector4d             fit = drift;
  Eigen::Matrix4d             covariance;
  // Reweighted least squares under a Cauchy law, since blends are far wider.
  for (int round = 0; round < 10; ++round)
  {
    Eigen::Matrix4d curvature = Eigen::Matrix4d::Identity();
    Eigen::Vector4d pull = Eigen::Vector4d::Zero();
    for (const auto & [terms, stretch, variance] : readings)
    {
      const double weight = 1 / (variance + Scatter * Scatter + std::pow(stretch - terms.dot(fit), 2));
      curvature += weight * terms * terms.transpose();
      pull += weight * stretch * terms;
    }
    covariance = curvature.inverse();
    fit = covariance * pull;
  }
  for (int term = panel.setsWidth ? 1 : 0; term < 4; ++term)
  {
    const bool clear = std::abs(fit[term]) > std::max(Scatter, 3.0 * std::sqrt(covariance(term, term)));
    drift[term] = clear ? std::clamp(fit[term], -0.2, 0.2) : 0;
  }
  for (Source & source : panel.sources)
  {
    source.stretch = panel.StretchAt(source.centre);
  }
  panel.Redraw(patterns);
}
} // namespace dicodile::detection
