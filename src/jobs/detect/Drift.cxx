#include "jobs/detect/Drift.h"

#include "image/Robust.h"
#include "jobs/detect/Constants.h"
#include "jobs/detect/NormalEquations.h"

#include <Eigen/LU>

namespace dicodile::detection
{
namespace
{
/** Each amount is a share of the width. */
void
Deform(Source & source, const Drift::Mode & mode, double amount, const Point & shearUnits)
{
  if (mode.kind == Drift::Mode::Width)
  {
    source.stretch *= std::exp(amount);
  }
  else if (mode.kind == Drift::Mode::Aspect)
  {
    source.aspect.at(mode.axis) += static_cast<float>(amount);
    source.aspect[0] -= static_cast<float>(amount);
  }
  else
  {
    source.shear.at(mode.axis) += static_cast<float>(2 * amount * shearUnits.at(mode.axis));
  }
}

/** The further amount of a mode that would fit one source best, and its variance. */
struct Estimate
{
  double amount;
  double variance;
};

Estimate
EstimateOf(const PanelSources & sources,
           const Image &        precisions,
           const Stamp &        stamp,
           const Source &       source,
           const Source &       deformed)
{
  const Image &      residual = sources.Residual();
  std::vector<float> drawn(stamp.jacobian.size());
  if (!drawn.empty())
  {
    sources.PatternOf(source).Draw(deformed, stamp.box, drawn.data());
  }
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
  return { (negativeGradient - response.dot(stamp.negativeGradient)) / (hessian * source.value),
           1 / (hessian * source.value * source.value) };
}

/** Whether most of the light on a source's core is its own. One of many that draw a galaxy tells nothing of the shape.
 */
bool
IsAlone(const PanelSources & sources, const Source & source)
{
  const Pattern & pattern = sources.PatternOf(source);
  Image           own(pattern.Core(source.centre).Intersection(sources.Light().box), sources.Light().channels);
  pattern.AddTo(own, source);
  double ownSum = 0;
  double sum = 0;
  ForEachValue(sources.Light(), own.box, [&](std::size_t inPanel, std::size_t at) {
    ownSum += std::abs(own.values[at]);
    sum += std::abs(sources.Light().values[inPanel]);
  });
  return ownSum > drift::LeastOwnShare * sum;
}

/** Iteratively reweighted least squares under a Cauchy law, since blends are far wider than single sources. Each column
 * of `terms` belongs to one estimate. */
void
FitPolynomial(const Eigen::MatrixXd &       terms,
              const std::vector<Estimate> & estimates,
              bool                          fitsMean,
              std::vector<double> &         coefficients)
{
  Eigen::VectorXd       solution = Eigen::VectorXd::Map(coefficients.data(), terms.rows());
  const Eigen::VectorXd present = terms.transpose() * solution;
  Eigen::MatrixXd       covariance;
  for (int round = 0; round < drift::Rounds; ++round)
  {
    Eigen::MatrixXd gram = Eigen::MatrixXd::Identity(terms.rows(), terms.rows());
    Eigen::VectorXd right = Eigen::VectorXd::Zero(terms.rows());
    // The estimates may scatter far more than their noise says.
    std::vector<double> excesses;
    excesses.reserve(estimates.size());
    for (Eigen::Index at = 0; at < terms.cols(); ++at)
    {
      excesses.push_back(std::pow(present[at] + estimates[at].amount - terms.col(at).dot(solution), 2) /
                           MedianOfNormalSquare -
                         estimates[at].variance);
    }
    const double floor = std::max(drift::Scatter * drift::Scatter, Quantile(excesses, 0.5));
    for (Eigen::Index at = 0; at < terms.cols(); ++at)
    {
      const double amount = present[at] + estimates[at].amount;
      const double error = amount - terms.col(at).dot(solution);
      const double weight = 1 / (estimates[at].variance + floor + error * error);
      gram.noalias() += weight * terms.col(at) * terms.col(at).transpose();
      right += weight * amount * terms.col(at);
    }
    covariance = gram.inverse();
    solution = covariance * right;
  }
  for (Eigen::Index term = fitsMean ? 0 : 1; term < solution.size(); ++term)
  {
    const double least = std::max(drift::Scatter, drift::LeastSigmas * std::sqrt(covariance(term, term)));
    coefficients[term] =
      std::abs(solution[term]) > least ? std::clamp(solution[term], -drift::Largest, drift::Largest) : 0;
  }
}
} // namespace

Drift::Drift(const Box & box)
  : m_Box(box)
  , m_Modes(1)
{
  const Index size = box.Size();
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (axis > 0 && size[0] > 1 && size[axis] > 1)
    {
      m_Modes.push_back({ Mode::Aspect, axis });
    }
    if (size[(axis + 1) % MaximumAxes] > 1 && size[(axis + 2) % MaximumAxes] > 1)
    {
      m_Modes.push_back({ Mode::Shear, axis });
    }
  }
}

std::vector<double>
Drift::TermsAt(const Point & point) const
{
  std::vector<double> terms{ 1 };
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (m_Box.Size()[axis] > 1)
    {
      terms.push_back((2 * (point[axis] - m_Box.lower[axis]) + 1) / m_Box.Size()[axis] - 1);
    }
  }
  const std::size_t linear = terms.size();
  for (std::size_t first = 1; first < linear; ++first)
  {
    for (std::size_t second = first; second < linear; ++second)
    {
      terms.push_back(terms[first] * terms[second] - (first == second ? 1.0 / 3 : 0));
    }
  }
  return terms;
}

bool
Drift::Exists() const
{
  return std::any_of(m_Modes.begin(), m_Modes.end(), [](const Mode & mode) {
    return std::any_of(
      mode.coefficients.begin(), mode.coefficients.end(), [](double coefficient) { return coefficient != 0; });
  });
}

void
Drift::Shape(Source & source) const
{
  source.stretch = 1;
  source.aspect = source.shear = {};
  const std::vector<double> terms = TermsAt(source.centre);
  for (const Mode & mode : m_Modes)
  {
    Deform(source,
           mode,
           std::inner_product(mode.coefficients.begin(), mode.coefficients.end(), terms.begin(), 0.0),
           m_ShearUnits);
  }
}

void
Drift::Fit(PanelSources &                              sources,
           const Image &                               precisions,
           bool                                        fitsMean,
           const std::function<bool(const Source &)> & counts)
{
  std::vector<Source> chosen;
  std::copy_if(sources.List().begin(), sources.List().end(), std::back_inserter(chosen), [&](const Source & source) {
    return source.significance > drift::LeastSignificance && counts(source) && IsAlone(sources, source) &&
           std::abs(std::log(SizeOf(sources, precisions, source).size)) < drift::LargestOwnSize;
  });
  if (chosen.size() < drift::LeastSources)
  {
    return;
  }
  const Point & fwhm = sources.AllPatterns().front().Fwhm();
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    m_ShearUnits[axis] =
      fwhm[(axis + 1) % MaximumAxes] * fwhm[(axis + 2) % MaximumAxes] / (FwhmInSigmas * FwhmInSigmas);
  }
  const std::size_t all = TermsAt({}).size();
  const std::size_t used = chosen.size() >= drift::SourcesForEachTerm * all ? all : 1 + CountLongAxes(m_Box.Size());
  Eigen::MatrixXd   terms(used, chosen.size());
  std::vector<std::vector<Estimate>> estimates(m_Modes.size());
  for (Eigen::Index at = 0; at < terms.cols(); ++at)
  {
    const Source & source = chosen[at];
    const Stamp    stamp(sources.Residual(), precisions, sources.PatternOf(source), source);
    terms.col(at) = Eigen::VectorXd::Map(TermsAt(source.centre).data(), terms.rows());
    for (std::size_t mode = 0; mode < m_Modes.size(); ++mode)
    {
      Source deformed = source;
      Deform(deformed, m_Modes[mode], drift::DifferenceStep, m_ShearUnits);
      estimates[mode].push_back(EstimateOf(sources, precisions, stamp, source, deformed));
    }
  }
  for (std::size_t mode = 0; mode < m_Modes.size(); ++mode)
  {
    m_Modes[mode].coefficients.resize(used);
    FitPolynomial(terms, estimates[mode], fitsMean, m_Modes[mode].coefficients);
  }
  std::vector<Source> shaped = sources.List();
  for (Source & source : shaped)
  {
    Shape(source);
  }
  sources.Replace(std::move(shaped));
}

Size
SizeOf(const PanelSources & sources, const Image & precisions, const Source & source)
{
  Source wider = source;
  Deform(wider, {}, drift::DifferenceStep, {});
  const Stamp    stamp(sources.Residual(), precisions, sources.PatternOf(source), source);
  const Estimate estimate = EstimateOf(sources, precisions, stamp, source, wider);
  return { std::exp(std::clamp(estimate.amount, -1.0, 1.0)), std::sqrt(estimate.variance) };
}
} // namespace dicodile::detection
