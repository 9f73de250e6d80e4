#include "jobs/detect/PatternStep.h"

#include "image/ConjugateGradients.h"
#include "kernels/Patch.h"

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
      if (source.atom == atom)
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
        if (source.atom == atom && source.significance >= least)
        {
          term.sources.push_back(source);
        }
      }
      for (std::size_t at = 0; at < term.weights.values.size(); ++at)
      {
        const float residual = panel.sources.Residual().values[at];
        float &     weight = term.weights.values[at];
        weight /= 1 + weight * std::pow(learning::Misfit * panel.sources.Light().values[at], 2.0F);
        weight /= 1 + weight * residual * residual / (learning::HalfWeightSigmas * learning::HalfWeightSigmas);
      }
      term.knotWeights = panel.sources.Background().DrawTransposed(term.weights);
    }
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
  const Image image =
    BlurredWithinZeros({ like.box, like.channels, std::vector<float>(values.begin(), values.end()) }, sigma);
  return Eigen::Map<const Eigen::ArrayXf>(image.values.data(), values.size());
}

/** Band by band, a Wiener filter that expects detail in proportion to the pattern's local height. A few sources would
 * otherwise leave their noise in its wings, where it biases their fluxes and pins their centres. */
Eigen::VectorXf
Denoised(Eigen::ArrayXf coefficients, const Image & like, const Eigen::ArrayXf & precisions)
{
  Eigen::ArrayXf coarse = coefficients;
  // The energy of an impulse in a band is the share of white noise that falls into it.
  Eigen::ArrayXf impulse = Eigen::ArrayXf::Zero(coarse.size());
  impulse[like.box.Offset(PerAxis([&](int axis) { return like.box.Size()[axis] / 2; })) * like.channels] = 1;
  for (const auto & [sigma, share] : learning::WienerBands)
  {
    const Eigen::ArrayXf detail = coarse - Blurred(coarse, like, sigma);
    const Eigen::ArrayXf detailOfImpulse = impulse - Blurred(impulse, like, sigma);
    coarse -= detail;
    impulse -= detailOfImpulse;
    const Eigen::ArrayXf expected = share * share * Blurred(coarse.square(), like, sigma) * precisions.max(0);
    coefficients -= detail / (1 + expected / detailOfImpulse.square().sum());
  }
  return coefficients;
}

Pattern
Improved(const Panels & panels, const Pattern & pattern, int atom, const Poll & poll)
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
  coefficients += Eigen::Map<const Eigen::VectorXf>(pattern.Coefficients().values.data(), coefficients.size());
  return WithCoefficients(pattern, Denoised(coefficients, pattern.Coefficients(), precisions));
}
} // namespace

void
StepPatterns(Panels & panels, Patterns & patterns, const Poll & poll)
{
  for (int atom = 0; atom < static_cast<int>(patterns.size()); ++atom)
  {
    patterns[atom] = Improved(panels, patterns[atom], atom, poll);
    const Pattern::Change change = patterns[atom].Standardise();
    for (Panel & panel : panels)
    {
      panel.sources.FollowPattern(atom, change);
      panel.sources.ReplaceAndFitBackground(panel.sources.List(), panel.noise.Precisions());
    }
  }
}
} // namespace dicodile::detection
