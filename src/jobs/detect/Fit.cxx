#include "jobs/detect/Fit.h"

#include "jobs/detect/NormalEquations.h"

#include <Eigen/LU>

namespace dicodile::detection
{
namespace
{
/** Applies a source's part of the solution of the normal equations, within the bounds on its shift and its place. */
void
Move(const Panel & panel, const Eigen::Vector4d & change, Source & source)
{
  const Pattern & pattern = panel.sources.PatternOf(source);
  const Box &     box = panel.data.Extent();
  const double    value = source.value + change[0];
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    const double longest = fit::LongestShift * pattern.Fwhm()[axis];
    const double shift = std::clamp(change[axis + 1] / std::max(value, source.value), -longest, longest);
    const double overhang = pattern.Size()[axis] > 1 ? fit::LongestOverhang : 0;
    source.centre[axis] =
      std::clamp(source.centre[axis] + shift, box.lower[axis] - overhang, box.upper[axis] - 1 + overhang);
  }
  source.value = value;
  panel.drift.Shape(source);
}
} // namespace

void
Fit(Panel & panel, int steps, const Poll & poll)
{
  for (int step = 0; step < steps; ++step)
  {
    poll();
    std::vector<Source> sources = panel.sources.List();
    NormalEquations     equations(panel.sources, panel.noise.Precisions());
    Eigen::Matrix4Xd    dampings(4, sources.size());
    for (Eigen::Index at = 0; at < dampings.cols(); ++at)
    {
      const Source & source = sources[at];
      Stamp &        stamp = equations.stamps[at];
      if ((source.flags & Source::Blend) != 0)
      {
        // Of two sources that share their light, one is likely to be much the fainter. This is a prior of 1 / value.
        stamp.negativeGradient[0] -= 1.0 / source.value;
      }
      // The structure follows a step, and takes back a part of it. It can mimic a saturated source's wings entirely.
      const Structure & structure = panel.sources.GetStructure();
      const bool        isHeld = (source.flags & Source::Saturated) != 0 && structure.Holds(source.centre);
      const auto        boost = [&](bool ofPosition) {
        return isHeld ? 0 : std::min(structure::LargestBoost, 1 / structure.KeptAt(source.centre, ofPosition));
      };
      stamp.negativeGradient[0] *= boost(false);
      stamp.negativeGradient.tail<MaximumAxes>() *= boost(true);
      dampings.col(at) =
        PositionPrior(source, panel.sources.PatternOf(source)) + fit::Damping * stamp.hessian.diagonal();
    }
    const Eigen::Matrix4Xd changes = equations.Solve(dampings);
    for (Eigen::Index at = 0; at < changes.cols(); ++at)
    {
      Move(panel, changes.col(at), sources[at]);
    }
    panel.sources.ReplaceAndFitBackground(std::move(sources), panel.noise.Precisions());
  }
  panel.noise.Reweigh(panel.sources.Light());
}

void
CorrectFluxes(Panel & panel)
{
  const Image &       residual = panel.sources.Residual();
  const Image &       light = panel.sources.Light();
  std::vector<Source> sources = panel.sources.List();
  std::vector<float>  drawn;
  for (Source & source : sources)
  {
    if (panel.sources.GetStructure().ZoneAt(source.centre) > 0)
    {
      continue;
    }
    const Pattern & pattern = panel.sources.PatternOf(source);
    const Box       core = pattern.Core(source.centre, true).Intersection(residual.box);
    drawn.resize(core.Count() * residual.channels);
    pattern.Draw(source, core, drawn.data());
    // If the variance is proportional to the light, the least-squares value is the sum of the pixels.
    const double gain = std::pow(panel.noise.Misfit(), 2) * source.value * pattern.Peak();
    double       negativeGradient = 0;
    double       hessian = std::numeric_limits<double>::min();
    ForEachValue(residual, core, [&](std::size_t inPanel, std::size_t at) {
      const double precision = panel.noise.Precisions().values[inPanel];
      const double belowPeak = std::max(0.0, 1 - std::abs(drawn[at]) / pattern.Peak());
      const double weight = precision / (1 + precision * gain * std::abs(light.values[inPanel]) * belowPeak);
      negativeGradient += weight * drawn[at] * residual.values[inPanel];
      hessian += weight * drawn[at] * drawn[at];
    });
    const double largest = fit::LargestFluxCorrection * source.value;
    source.value += std::clamp(negativeGradient / hessian, -largest, largest);
  }
  panel.sources.Replace(std::move(sources));
}

void
Relabel(Panel & panel)
{
  const Patterns &    patterns = panel.sources.AllPatterns();
  Image               residual = panel.sources.Residual();
  std::vector<Source> sources = panel.sources.List();
  for (Source & source : sources)
  {
    patterns[source.atom].AddTo(residual, source);
    const Source before = source;
    double       bestGain = 0;
    for (int atom = 0; atom < static_cast<int>(patterns.size()); ++atom)
    {
      const Stamp           trial(residual, panel.noise.Precisions(), patterns[atom], source);
      const Eigen::Vector4d solution = trial.hessian.inverse() * trial.negativeGradient;
      if (const double gain = solution.dot(trial.negativeGradient); solution[0] > 0 && gain > bestGain)
      {
        bestGain = gain;
        source.value = atom == before.atom ? before.value : solution[0];
        source.atom = atom;
      }
    }
    Source negated = source;
    negated.value = -source.value;
    patterns[source.atom].AddTo(residual, negated);
  }
  panel.sources.Replace(std::move(sources));
}
} // namespace dicodile::detection
