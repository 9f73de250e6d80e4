#include "jobs/detect/PatternStep.h"

#include "kernels/Patch.h"

#include <Eigen/Core>

namespace dicodile::detection
{
namespace
{
/** The misfit as a function of one pattern's coefficients. */
class Misfit
{
public:
  Misfit(const std::vector<Panel> & panels, const Pattern & pattern, int atom)
    : m_Panels(panels)
    , m_Change(pattern)
  {
    // Fainter ones add little but their blends and the noise that they were found in.
    constexpr std::size_t Most = 300;
    std::vector<float>    significances{ 0 };
    for (const Panel & panel : panels)
    {
      for (const Source & source : panel.sources)
      {
        significances.insert(significances.end(), source.atom == atom ? 1 : 0, static_cast<float>(source.significance));
      }
    }
    std::sort(significances.rbegin(), significances.rend());
    const float least =
      std::max(significances[std::min(Most, significances.size() - 1)], std::min(8.0F, significances.front() / 2));
    for (const Panel & panel : panels)
    {
      std::vector<Source> & chosen = m_Sources.emplace_back();
      std::copy_if(panel.sources.begin(), panel.sources.end(), std::back_inserter(chosen), [&](const Source & source) {
        return source.atom == atom && source.significance >= least;
      });
      // With this misfit, no one source outweighs many; it may be saturated.
      std::vector<float> & weights = m_Weights.emplace_back(panel.precisions);
      for (std::size_t at = 0; at < weights.size(); ++at)
      {
        weights[at] /= 1 + weights[at] * std::pow(0.01F * panel.light[at], 2.0F);
        weights[at] /= 1 + weights[at] * panel.residual[at] * panel.residual[at] / 16;
      }
      m_KnotWeights.push_back(panel.background.Gather(weights));
    }
  }

  /** Minus the gradient; or given a direction, the Hessian times that. */
  Eigen::VectorXf
  Pull(const Eigen::VectorXf * direction = nullptr, bool freesBackground = true)
  {
    Eigen::VectorXf    sums = Eigen::VectorXf::Zero(static_cast<Eigen::Index>(m_Change.coefficients.values.size()));
    std::vector<float> stamp;
    if (direction != nullptr)
    {
      m_Change.coefficients.values.assign(direction->begin(), direction->end());
    }
    for (std::size_t number = 0; number < m_Panels.size(); ++number)
    {
      const Panel &      panel = m_Panels[number];
      std::vector<float> image = direction != nullptr ? std::vector<float>(panel.residual.size()) : panel.residual;
      for (const Source & source : direction != nullptr ? m_Sources[number] : std::vector<Source>())
      {
        const Box part = m_Change.Support(source.centre).Intersection(panel.box);
        stamp.resize(part.Count() * panel.channels);
        m_Change.Draw(source, part, stamp.data());
        AddPatch(image.data(), panel.box, static_cast<float>(source.value), stamp.data(), part, panel.channels);
      }
      std::transform(image.begin(), image.end(), m_Weights[number].begin(), image.begin(), std::multiplies<>());
      if (freesBackground)
      {
        TakeOffBackground(number, image);
      }
      for (const Source & source : m_Sources[number])
      {
        const Box part = m_Change.Support(source.centre).Intersection(panel.box);
        stamp.assign(part.Count() * panel.channels, 0);
        AddPatch(stamp.data(), part, static_cast<float>(source.value), image.data(), panel.box, panel.channels);
        m_Change.AddTransposed(source, part, stamp.data(), sums.data());
      }
    }
    return sums;
  }

private:
  /** Of a weighted image, what the background would take. Else the two trade a pedestal only slowly. */
  void
  TakeOffBackground(std::size_t panel, std::vector<float> & image) const
  {
    const std::vector<float> & weights = m_Weights[panel];
    Surface                    taken = m_Panels[panel].background;
    taken.heights = taken.Gather(image);
    std::transform(taken.heights.begin(),
                   taken.heights.end(),
                   m_KnotWeights[panel].begin(),
                   taken.heights.begin(),
                   [](float sum, float weight) { return weight > 0 ? sum / weight : 0; });
    const std::vector<float> sky = taken.Draw();
    for (std::size_t at = 0; at < image.size(); ++at)
    {
      image[at] -= weights[at] * sky[at];
    }
  }

  const std::vector<Panel> &       m_Panels;
  Pattern                          m_Change;
  std::vector<std::vector<Source>> m_Sources;
  std::vector<std::vector<float>>  m_Weights;
  std::vector<std::vector<float>>  m_KnotWeights;
};

Eigen::ArrayXf
Blurred(const Eigen::ArrayXf & values, const Samples & like, double sigma)
{
  const auto gaussian = [&](double distance) {
    return std::exp(-0.5 * std::pow(distance / sigma, 2)) / (sigma * std::sqrt(2 * std::acos(-1.0)));
  };
  Samples samples{ like.size, like.channels, { values.begin(), values.end() } };
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    const int count = like.size[axis];
    samples = count > 1 ? Taps(count, count, 0, 1, 4 * sigma, gaussian).Apply(samples, axis) : samples;
  }
  return Eigen::Map<Eigen::ArrayXf>(samples.values.data(), values.size());
}

/** Scale by scale, a Wiener filter that expects detail in proportion to the pattern's height there. A few sources would
 * else leave their noise in its wings, where it biases their fluxes and pins their centres. */
void
FadeNoise(Samples & coefficients, const Eigen::ArrayXf & precisions)
{
  Eigen::Map<Eigen::ArrayXf> kept(coefficients.values.data(), precisions.size());
  Eigen::ArrayXf             rest = kept;
  Eigen::ArrayXf             impulse = Eigen::ArrayXf::Zero(rest.size());
  const Index                middle = PerAxis([&](int axis) { return coefficients.size[axis] / 2; });
  impulse[Box{ {}, coefficients.size }.Offset(middle) * coefficients.channels] = 1;
  // Each scale's sigma, and its detail over the height in a profile that the pixels barely resolve.
  for (const auto & [sigma, share] : { std::pair(1.0, 0.2F), std::pair(2.0, 0.5F) })
  {
    const Eigen::ArrayXf detail = rest - Blurred(rest, coefficients, sigma);
    const Eigen::ArrayXf ofImpulse = impulse - Blurred(impulse, coefficients, sigma);
    rest -= detail;
    impulse -= ofImpulse;
    const Eigen::ArrayXf expected = share * share * Blurred(rest.square(), coefficients, sigma) * precisions.max(0);
    kept -= detail / (1 + expected / ofImpulse.square().sum());
  }
}

void
Improve(const std::vector<Panel> & panels, Pattern & pattern, int atom)
{
  // Conjugate gradients settle the smooth changes first. Stopping early keeps the noise out of the finest ones.
  constexpr int         Steps = 5;
  Misfit                misfit(panels, pattern, atom);
  Eigen::VectorXf       rest = misfit.Pull();
  const Eigen::VectorXf ones = Eigen::VectorXf::Ones(rest.size());
  const Eigen::ArrayXf  precisions = misfit.Pull(&ones, false);
  if (!(precisions.maxCoeff() > 0))
  {
    return;
  }
  // The outermost coefficients are barely seen, and must not take large steps on that account.
  const Eigen::VectorXf       scales = (precisions + 0.05F * precisions.mean()).inverse();
  Eigen::Map<Eigen::VectorXf> coefficients(pattern.coefficients.values.data(), rest.size());
  Eigen::VectorXf             direction = scales.cwiseProduct(rest);
  float                       size = rest.dot(direction);
  for (int step = 0; step < Steps && size > 0; ++step)
  {
    const Eigen::VectorXf bend = misfit.Pull(&direction);
    const float           length = size / direction.dot(bend);
    coefficients += length * direction;
    rest -= length * bend;
    const float next = rest.dot(scales.cwiseProduct(rest));
    direction = scales.cwiseProduct(rest) + next / size * direction;
    size = next;
  }
  FadeNoise(pattern.coefficients, precisions);
}
} // namespace

void
StepPatterns(std::vector<Panel> & panels, Patterns & patterns)
{
  for (int atom = 0; atom < static_cast<int>(patterns.size()); ++atom)
  {
    Improve(panels, patterns[atom], atom);
    const Pattern::Change change = patterns[atom].Standardise();
    for (Panel & panel : panels)
    {
      for (Source & source : panel.sources)
      {
        source.value *= source.atom == atom ? change.factor : 1;
        for (int axis = 0; axis < MaximumAxes && source.atom == atom; ++axis)
        {
          source.centre[axis] += change.shift[axis];
        }
      }
      panel.Redraw(patterns);
      panel.ImproveBackground();
      panel.Redraw(patterns);
    }
  }
}
} // namespace dicodile::detection
