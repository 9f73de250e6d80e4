#include "jobs/detect/PatternStep.h"

#include "image/ConjugateGradients.h"
#include "image/Robust.h"
#include "kernels/Patch.h"

#include <Eigen/Cholesky>

namespace dicodile::detection
{
namespace
{
/** The significance that a source must have for its pattern to be fitted to it. */
float
LeastSignificance(const Panels & panels, int atom)
{
  std::vector<float> significances{ 0 };
  for (const Panel & panel : panels)
  {
    for (const Source & source : panel.sources.List())
    {
      if (source.atom == atom && panel.Teaches(source))
      {
        significances.push_back(static_cast<float>(source.significance));
      }
    }
  }
  std::sort(significances.rbegin(), significances.rend());
  return std::max(significances[std::min(learning::MostSources, significances.size() - 1)],
                  std::min(learning::LeastSourceSignificance, significances.front() / 2));
}

/** A pattern with other coefficients. */
Pattern
WithCoefficients(const Pattern & pattern, const Eigen::VectorXf & values)
{
  const Image & like = pattern.Coefficients();
  return { Image(like.box, like.channels, std::vector<float>(values.begin(), values.end())), pattern.Size() };
}

/** The robustly weighted least squares of the panels, as a function of one pattern's coefficients. */
class LeastSquares
{
public:
  LeastSquares(const Panels & panels, const Pattern & pattern, int atom)
    : m_Pattern(pattern)
  {
    const float least = LeastSignificance(panels, atom);
    for (const Panel & panel : panels)
    {
      Term & term = m_Terms.emplace_back(Term{ panel.sources, {}, panel.noise.Precisions(), {} });
      for (const Source & source : panel.sources.List())
      {
        if (source.atom == atom && source.significance >= least && panel.Teaches(source))
        {
          term.sources.emplace_back(source).shear = {};
        }
      }
      const Image & levels = panel.sources.GetStructure().Levels();
      for (std::size_t at = 0; at < term.weights.values.size(); ++at)
      {
        const float residual = panel.sources.Residual().values[at];
        float &     weight = term.weights.values[at];
        weight /= levels.values.empty() ? 1 : std::pow(std::max(1.0F, levels.values[at / term.weights.channels]), 2.0F);
        weight /= 1 + weight * std::pow(learning::Misfit * panel.sources.Light().values[at], 2.0F);
        weight /= 1 + weight * residual * residual / (learning::HalfWeightSigmas * learning::HalfWeightSigmas);
      }
      term.knotWeights = panel.sources.Background().DrawTransposed(term.weights);
    }
  }

  /** The share of its sources that lie outside the zones. */
  [[nodiscard]] float
  PlainShare() const
  {
    double plain = 0;
    double all = Tiny;
    for (const Term & term : m_Terms)
    {
      for (const Source & source : term.sources)
      {
        plain += term.model.GetStructure().ZoneAt(source.centre) == 0 ? 1 : 0;
        ++all;
      }
    }
    return static_cast<float>(plain / all);
  }

  [[nodiscard]] Eigen::VectorXf
  NegativeGradient() const
  {
    return BackProject([](const Term & term) { return term.model.Residual(); }, true);
  }

  [[nodiscard]] Eigen::VectorXf
  HessianProduct(const Eigen::VectorXf & direction, bool freesBackground = true) const
  {
    const Pattern change = WithCoefficients(m_Pattern, direction);
    const auto    draw = [&](const Term & term) {
      Image light(term.weights.box, term.weights.channels);
      for (const Source & source : term.sources)
      {
        change.AddTo(light, source);
      }
      return light;
    };
    return BackProject(draw, freesBackground);
  }

private:
  /** One panel's part. */
  struct Term
  {
    const PanelSources & model;
    std::vector<Source>  sources;
    Image                weights;
    std::vector<float>   knotWeights;

    /** Takes from a weighted image what a step of the background would absorb. Otherwise the pattern and the background
     * would trade a pedestal only slowly. */
    void
    ProjectOutBackground(Image & weighted) const
    {
      Surface absorbed = model.Background();
      absorbed.heights = absorbed.DrawTransposed(weighted);
      for (std::size_t knot = 0; knot < knotWeights.size(); ++knot)
      {
        absorbed.heights[knot] = knotWeights[knot] > 0 ? absorbed.heights[knot] / knotWeights[knot] : 0;
      }
      const Image drawn = absorbed.Draw();
      for (std::size_t at = 0; at < drawn.values.size(); ++at)
      {
        weighted.values[at] -= weights.values[at] * drawn.values[at];
      }
    }
  };

  /** The transposed Jacobian times the weights times an image of each panel. */
  [[nodiscard]] Eigen::VectorXf
  BackProject(const std::function<Image(const Term &)> & imageOf, bool freesBackground) const
  {
    Eigen::VectorXf    sums = Eigen::VectorXf::Zero(static_cast<Eigen::Index>(m_Pattern.Coefficients().values.size()));
    std::vector<float> patch;
    for (const Term & term : m_Terms)
    {
      Image image = imageOf(term);
      std::transform(image.values.begin(),
                     image.values.end(),
                     term.weights.values.begin(),
                     image.values.begin(),
                     std::multiplies<>());
      if (freesBackground)
      {
        term.ProjectOutBackground(image);
      }
      for (const Source & source : term.sources)
      {
        const Box part = m_Pattern.Support(source.centre).Intersection(image.box);
        patch.assign(part.Count() * image.channels, 0);
        AddPatch(patch.data(), part, static_cast<float>(source.value), image.values.data(), image.box, image.channels);
        m_Pattern.AddTransposed(source, part, patch.data(), sums.data());
      }
    }
    return sums;
  }

  const Pattern &   m_Pattern;
  std::vector<Term> m_Terms;
};

/** Blurs values that are laid out like an image. */
Eigen::ArrayXf
Blurred(const Eigen::ArrayXf & values, const Image & like, double sigma)
{
  const Image image = BlurredWithinZeros({ like.box, like.channels, std::vector<float>(values.begin(), values.end()) },
                                         { sigma, sigma, sigma });
  return Eigen::Map<const Eigen::ArrayXf>(image.values.data(), values.size());
}

Eigen::ArrayXf
AsArray(const Pattern & pattern)
{
  const std::vector<float> & values = pattern.Coefficients().values;
  return Eigen::Map<const Eigen::ArrayXf>(values.data(), static_cast<Eigen::Index>(values.size()));
}

/** Band by band, a Wiener filter that expects detail in proportion to the pattern's local height. A few sources would
 * otherwise leave their noise in its wings, where it biases their fluxes and pins their centres. With a prior it
 * filters the difference from that, down to the coarsest band. */
Eigen::VectorXf
Denoised(Eigen::ArrayXf         coefficients,
         const Pattern &        pattern,
         const Pattern *        prior,
         const Eigen::ArrayXf & precisions,
         float                  plainShare)
{
  const Image & like = pattern.Coefficients();
  // Its least sigma, in coefficients.
  double width = INFINITY;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    if (pattern.Size()[axis] > 1)
    {
      width = std::min(width, like.box.Size()[axis] * pattern.Fwhm()[axis] / FwhmInSigmas / pattern.Size()[axis]);
    }
  }
  Eigen::ArrayXf centre = Eigen::ArrayXf::Zero(coefficients.size());
  if (prior != nullptr)
  {
    // The prior's height and width are free, and its wings follow them.
    Eigen::MatrixX2f shapes(coefficients.size(), 2);
    shapes << AsArray(*prior), Blurred(AsArray(*prior), like, width / 2);
    centre = shapes * (shapes.transpose() * shapes).ldlt().solve(shapes.transpose() * coefficients.matrix());
  }
  Eigen::ArrayXf coarse = coefficients - centre;
  // The energy of an impulse in a band is the share of white noise that falls into it.
  Eigen::ArrayXf impulse = Eigen::ArrayXf::Zero(coarse.size());
  impulse[like.box.Offset(PerAxis([&](int axis) { return like.box.Size()[axis] / 2; })) * like.channels] = 1;
  const int fineBands = std::max(2, static_cast<int>(std::log2(width)) + 1);
  for (int band = 0; band < fineBands + (prior != nullptr ? 1 : 0); ++band)
  {
    const double         sigma = std::ldexp(1.0, std::min(band, fineBands - 1));
    const Eigen::ArrayXf detail = band < fineBands ? coarse - Blurred(coarse, like, sigma) : coarse;
    const Eigen::ArrayXf detailOfImpulse = band < fineBands ? impulse - Blurred(impulse, like, sigma) : impulse;
    coarse -= detail;
    impulse -= detailOfImpulse;
    Eigen::ArrayXf overNoise = precisions.max(0) / detailOfImpulse.square().sum();
    if (prior != nullptr && learning::EmptyBandRatio * sigma < width && band < fineBands)
    {
      // The noise of fine detail exceeds that estimate. Most of a pattern is its wings, which show by how much.
      std::vector<float> squares(detail.size());
      Eigen::ArrayXf::Map(squares.data(), detail.size()) = detail.square() * overNoise;
      overNoise /= static_cast<float>(std::max(1.0, Quantile(squares, 0.5) / MedianOfNormalSquare));
    }
    const auto     share = static_cast<float>(std::min(learning::LargestDetail, learning::Detail * sigma / width) *
                                          (prior != nullptr ? learning::DetailOverPrior : 1));
    Eigen::ArrayXf expected =
      share * share * Blurred((prior != nullptr ? centre : coarse).square(), like, sigma) * overNoise;
    if (prior != nullptr)
    {
      // What the sources show far above their noise is believed, wherever it lies.
      expected = expected.max(Blurred(detail.square() * overNoise, like, sigma) - learning::ProvenSquare);
    }
    coefficients -= detail / (1 + expected);
  }
  if (prior != nullptr)
  {
    const auto sumOf = [&](const Eigen::ArrayXf & values) {
      const Pattern drawn = WithCoefficients(pattern, values);
      return std::accumulate(drawn.Pixels().begin(), drawn.Pixels().end(), 0.0F);
    };
    // In a zone the structure takes any pedestal, so the sources there tell nothing of the pattern's sum.
    coefficients -= (1 - plainShare) * sumOf(coefficients - centre) / sumOf(Eigen::ArrayXf::Ones(centre.size()));
  }
  return coefficients;
}

Pattern
Improved(const Panels & panels, const Pattern & pattern, const Pattern * prior, int atom, const Poll & poll)
{
  const LeastSquares    squares(panels, pattern, atom);
  const Eigen::VectorXf negativeGradient = squares.NegativeGradient();
  // The sums of the Hessian's rows stand in for its diagonal.
  const Eigen::ArrayXf precisions = squares.HessianProduct(Eigen::VectorXf::Ones(negativeGradient.size()), false);
  if (!(precisions.maxCoeff() > 0))
  {
    return pattern;
  }
  const Eigen::VectorXd diagonal = (precisions + learning::PreconditionerRidge * precisions.mean()).cast<double>();
  const auto            hessian = [&](const Eigen::VectorXd & direction) -> Eigen::VectorXd {
    poll();
    return squares.HessianProduct(direction.cast<float>()).cast<double>();
  };
  const auto jacobi = [&](const Eigen::VectorXd & residual) -> Eigen::VectorXd {
    return residual.cwiseQuotient(diagonal);
  };
  Eigen::VectorXf coefficients =
    SolveByConjugateGradients(hessian, negativeGradient.cast<double>(), learning::SolverSteps, 0, jacobi).cast<float>();
  return WithCoefficients(
    pattern, Denoised(coefficients.array() + AsArray(pattern), pattern, prior, precisions, squares.PlainShare()));
}
} // namespace

void
StepPatterns(Panels & panels, Patterns & patterns, const Patterns & priors, const Poll & poll)
{
  for (int atom = 0; atom < static_cast<int>(patterns.size()); ++atom)
  {
    patterns[atom] = Improved(panels, patterns[atom], priors.empty() ? nullptr : &priors[atom], atom, poll);
    const Pattern::Change change = patterns[atom].Standardise();
    for (Panel & panel : panels)
    {
      panel.sources.FollowPattern(atom, change);
      panel.sources.ReplaceAndFitBackground(panel.sources.List(), panel.noise.Precisions());
    }
  }
}
} // namespace dicodile::detection
