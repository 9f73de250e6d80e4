#include "discovery/PatternFit.h"

#include "discovery/Constants.h"
#include "image/ConjugateGradients.h"
#include "image/Robust.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile::discovery
{
namespace
{
/** The field's weights, times the least trust in an occurrence that covers the pixel. */
Image
WeightsFor(const Field &                   field,
           const Dictionary &              atoms,
           const std::vector<Activation> & occurrences,
           const Events &                  events)
{
  Image weights(field.data.box, field.data.channels, 1);
  for (std::size_t number = 0; number < occurrences.size(); ++number)
  {
    const Activation & own = occurrences[number];
    const double       calm = std::min(1.0, 2 * events.sizes[own.atom] / std::abs(own.value));
    const auto         weight = static_cast<float>(std::pow(events.trust[number] * calm, 2));
    const Box          part = weight < 1 ? Support(atoms, own.corner).Intersection(weights.box) : Box{};
    ForEachRow(part, [&](const Index & row) {
      float * first = &weights.values[weights.box.Offset(row) * weights.channels];
      std::transform(
        first, first + part.Size()[0] * weights.channels, first, [&](float old) { return std::min(old, weight); });
    });
  }
  return field.weights.values.empty() ? weights : weights * field.weights;
}

/** For each atom, the sum of an image's patches at its occurrences, times their values to this power. */
Eigen::VectorXd
SumOfPatches(const Image & image, const Dictionary & atoms, const std::vector<Activation> & occurrences, int power)
{
  Eigen::VectorXf sums = Eigen::VectorXf::Zero(static_cast<Eigen::Index>(atoms.values.size()));
  for (const Activation & own : occurrences)
  {
    AddPatch(sums.data() + own.atom * atoms.ValuesPerAtom(),
             Support(atoms, own.corner),
             static_cast<float>(std::pow(own.value, power)),
             image.values.data(),
             image.box,
             atoms.channels);
  }
  return sums.cast<double>();
}

/** Local Wiener shrinkage, given each value's variance. */
Image
Faded(const Image & atom, const Image & variances)
{
  const Image shares = (variances / (atom * atom).Blurred(1)).With(atom, [](float ratio, float) {
    return ratio < 0.5F ? 1 - 2 * ratio : 0;
  });
  const Image faded = atom * shares;
  return EnergyOf(faded) > 0 ? faded : atom;
}

/** Whether an atom's occurrences lie anywhere between the pixels along an axis, and not on them as printed letters do.
 */
bool
LiesBetweenPixels(const Field &                   field,
                  const std::vector<Activation> & occurrences,
                  int                             atom,
                  const Image &                   slope,
                  double                          deviation)
{
  const double       energy = EnergyOf(slope);
  std::vector<float> shifts;
  std::vector<float> errors;
  for (const Activation & own : occurrences)
  {
    if (own.atom == atom && energy > 0)
    {
      const Box support{ own.corner, Add(own.corner, slope.box.Size()) };
      shifts.push_back(static_cast<float>(
        DotPatches(field.residual.values.data(), field.residual.box, slope.values.data(), support, slope.channels) /
        (own.value * energy)));
      errors.push_back(static_cast<float>(std::pow(deviation / own.value, 2) / energy));
    }
  }
  return std::pow(RobustScale(std::move(shifts)), 2) - Quantile(errors, 0.5) > LeastShiftSpread * LeastShiftSpread;
}

/** Moved by up to a pixel along an axis, by Lagrange's interpolation through three points. */
Image
Nudged(const Image & atom, int axis, double shift)
{
  Image nudged(atom.box, atom.channels);
  for (const int step : { -1, 0, 1 })
  {
    const double weight = step == 0 ? 1 - shift * shift : shift * (shift + step) / 2;
    const Image  moved = Moved(atom, PerAxis([&](int along) { return along == axis ? step : 0; }));
    AddPatch(
      nudged.values.data(), nudged.box, static_cast<float>(weight), moved.values.data(), moved.box, atom.channels);
  }
  return nudged;
}
} // namespace

void
FitPatterns(const Field &                   field,
            const std::vector<Activation> & occurrences,
            const Events &                  events,
            double                          deviation,
            Patterns &                      patterns)
{
  const Dictionary & atoms = patterns.atoms;
  const Image        weights = WeightsFor(field, atoms, occurrences, events);
  const double       least = *std::min_element(patterns.thresholds.begin(), patterns.thresholds.end());
  // A value that no occurrence shows stays as it is.
  const Eigen::VectorXd diagonal = SumOfPatches(weights, atoms, occurrences, 2).array() + 1e-9 * least * least;

  Dictionary step = atoms;
  Image      picture(weights.box, weights.channels);
  const auto hessianProduct = [&](const Eigen::VectorXd & direction) {
    std::copy(direction.begin(), direction.end(), step.values.begin());
    Reconstruct(step, occurrences, picture.box, picture.values.data());
    std::transform(picture.values.begin(),
                   picture.values.end(),
                   weights.values.begin(),
                   picture.values.begin(),
                   std::multiplies<>());
    return SumOfPatches(picture, atoms, occurrences, 1);
  };
  const Eigen::VectorXd change = SolveByConjugateGradients(
    hessianProduct,
    SumOfPatches(field.residual * weights, atoms, occurrences, 1),
    FitSteps,
    RefitTolerance,
    [&](const Eigen::VectorXd & gradient) -> Eigen::VectorXd { return gradient.cwiseQuotient(diagonal); });

  for (int number = 0; number < atoms.atoms; ++number)
  {
    Image atom = patterns.Atom(number);
    Image variances = atom;
    for (std::size_t at = 0; at < atom.values.size(); ++at)
    {
      const auto place = static_cast<Eigen::Index>(number * atom.values.size() + at);
      atom.values[at] += static_cast<float>(change[place]);
      variances.values[at] = static_cast<float>(deviation * deviation / diagonal[place]);
    }
    atom = Faded(atom, variances);
    Image centred = Cut(Moved(atom, Subtract({}, OffCentre(atom))), atom.box);
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      if (atoms.atomSize[axis] > 1 && LiesBetweenPixels(field, occurrences, number, SlopeOf(atom, axis), deviation))
      {
        centred = Nudged(centred, axis, -std::clamp(CentroidOf(centred)[axis], -1.0, 1.0));
      }
    }
    patterns.Set(number, EnergyOf(centred) > 0 ? centred : atom);
  }
}
} // namespace dicodile::discovery
