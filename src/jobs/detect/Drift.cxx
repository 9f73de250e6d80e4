#include "jobs/detect/Drift.h"

#include "jobs/detect/Constants.h"
#include "jobs/detect/NormalEquations.h"

#include <Eigen/LU>

namespace dicodile::detection
{
namespace
{
/** The logarithm of the stretch that would fit one source best, and its variance. */
struct Estimate
{
  double logStretch;
  double variance;
};

Estimate
EstimateStretch(const PanelSources & sources, const Image & precisions, const Source & source)
{
  const Image &      residual = sources.Residual();
  const Stamp        stamp(residual, precisions, sources.PatternOf(source), source);
  Source             wider = source;
  std::vector<float> drawn(stamp.jacobian.size());
  wider.stretch *= std::exp(drift::DifferenceStep);
  sources.PatternOf(source).Draw(wider, stamp.box, drawn.data());
  Eigen::Vector4d mixedHessian = Eigen::Vector4d::Zero();
  double          hessian = 0;
  double          negativeGradient = 0;
  ForEachValue(residual, stamp.box, [&](std::size_t inPanel, std::size_t at) {
    const float  root = std::sqrt(precisions.values[inPanel]);
    const double derivative = (root * drawn[at] - stamp.jacobian[at][0]) / drift::DifferenceStep;
    mixedHessian += derivative * stamp.jacobian[at].cast<double>();
    hessian += derivative * derivative;
    negativeGradient += derivative * root * residual.values[inPanel];
  });
  // The Schur complement leaves the source's value and centre free.
  const Eigen::Vector4d response = stamp.hessian.inverse() * mixedHessian;
  hessian = std::max<double>(hessian - response.dot(mixedHessian), Tiny);
  return { std::log(source.stretch) +
             (negativeGradient - response.dot(stamp.negativeGradient)) / (hessian * source.value),
           1 / (hessian * source.value * source.value) };
}
} // namespace

std::array<double, 4>
Drift::TermsAt(const Point & point) const
{
  std::array<double, 4> terms{ 1 };
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    terms[axis + 1] = (2 * (point[axis] - m_Box.lower[axis]) + 1) / m_Box.Size()[axis] - 1;
  }
  return terms;
}

double
Drift::StretchAt(const Point & point) const
{
  return std::exp(std::inner_product(m_Coefficients.begin(), m_Coefficients.end(), TermsAt(point).begin(), 0.0));
}

void
Drift::Fit(PanelSources & sources, const Image & precisions, bool fitsMeanWidth)
{
  std::vector<std::pair<Eigen::Vector4d, Estimate>> estimates;
  for (const Source & source : sources.List())
  {
    if (source.significance > drift::LeastSignificance)
    {
      estimates.emplace_back(Eigen::Vector4d(TermsAt(source.centre).data()),
                             EstimateStretch(sources, precisions, source));
    }
  }
  if (estimates.size() < drift::LeastSources)
  {
    return;
  }
  Eigen::Vector4d solution(m_Coefficients.data());
  Eigen::Matrix4d covariance;
  // Iteratively reweighted least squares under a Cauchy law, since blends are far wider than single sources.
  for (int round = 0; round < drift::Rounds; ++round)
  {
    Eigen::Matrix4d gram = Eigen::Matrix4d::Identity();
    Eigen::Vector4d right = Eigen::Vector4d::Zero();
    for (const auto & [terms, estimate] : estimates)
    {
      const double error = estimate.logStretch - terms.dot(solution);
      const double weight = 1 / (estimate.variance + drift::Scatter * drift::Scatter + error * error);
      gram += weight * terms * terms.transpose();
      right += weight * estimate.logStretch * terms;
    }
    covariance = gram.inverse();
    solution = covariance * right;
  }
  for (int term = fitsMeanWidth ? 0 : 1; term < solution.size(); ++term)
  {
    const double least = std::max(drift::Scatter, drift::LeastSigmas * std::sqrt(covariance(term, term)));
    m_Coefficients[term] =
      std::abs(solution[term]) > least ? std::clamp(solution[term], -drift::Largest, drift::Largest) : 0;
  }
  std::vector<Source> stretched = sources.List();
  for (Source & source : stretched)
  {
    source.stretch = StretchAt(source.centre);
  }
  sources.Replace(std::move(stretched));
}
} // namespace dicodile::detection
