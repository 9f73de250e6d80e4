#include "coding/Checks.h"
#include "coding/Driver.h"
#include "coding/Checkpointer.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** Checks a warm start, adds up the activations that it repeats, and drops those that positivity forbids. */
std::vector<Activation>
Tidy(std::vector<Activation> start, const Scene & scene, int atoms, bool positive)
{
  for (const Activation & activation : start)
  {
    if (activation.atom < 0 || activation.atom >= atoms)
    {
      throw std::invalid_argument("the warm start uses atom " + std::to_string(activation.atom) +
                                  ", which the dictionary lacks");
    }
    if (!scene.Positions().Contains(activation.corner))
    {
      throw std::invalid_argument("the warm start places an atom " +
                                  std::string(scene.GetCanvas().overhang ? "" : "partly ") + "outside the image");
    }
    if (!std::isfinite(activation.value))
    {
      throw std::invalid_argument("the warm start has NaN or infinite values");
    }
  }
  SortByPlace(start);
  std::vector<Activation> tidy;
  for (const Activation & activation : start)
  {
    if (!tidy.empty() && SamePlace(tidy.back(), activation))
    {
      tidy.back().value += activation.value;
    }
    else
    {
      tidy.push_back(activation);
    }
  }
  tidy.erase(std::remove_if(tidy.begin(),
                            tidy.end(),
                            [&](const Activation & activation) { return positive && activation.value < 0; }),
             tidy.end());
  return tidy;
}

Code
ToCode(const std::vector<Activation> & activations, const CodingOptions & options, double factor)
{
  Code code;
  for (const Activation & activation : activations)
  {
    const double value = activation.value * factor * WeightOf(options, activation.atom);
    if (std::abs(value) > LargestScaledValue)
    {
      throw std::invalid_argument("the warm start's values are out of all proportion to the image");
    }
    code.push_back({ activation.corner, activation.atom, static_cast<float>(value) });
  }
  return code;
}

/** Scales the largest value to about 1, and returns the factor, a power of two. Then applies the lambda weights. */
double
Rescale(Dictionary & dictionary, const CodingOptions & options)
{
  const int exponent = -std::ilogb(loops::FindRange(dictionary.values.data(), dictionary.values.size()).largest);
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    std::for_each(dictionary.Atom(atom), dictionary.Atom(atom + 1), [&](float & value) {
      value = std::ldexp(value, exponent) / static_cast<float>(WeightOf(options, atom));
    });
  }
  return std::ldexp(1.0, exponent);
}
} // namespace

CodingResult
Encode(const ImageView &               image,
       const Dictionary &              dictionary,
       const CodingOptions &           options,
       const std::vector<Activation> & warmStart,
       const Team &                    team)
{
  std::unique_ptr<Scene>  scene;
  std::vector<Activation> start;
  team.Together([&] {
    Validate(options);
    CheckDictionary(dictionary);
    CheckWeightCount(options, dictionary.atoms);
    scene = std::make_unique<Scene>(std::vector{ image }, dictionary.atomSize, dictionary.channels, options.overhang);
    start = Tidy(warmStart, *scene, dictionary.atoms, options.positive);
  });
  Dictionary   scaled = dictionary;
  const double atomScale = Rescale(scaled, options);

  Driver driver(*scene, options, team, atomScale);
  return driver.Run([&](Exchange & exchange, Coder & coder) {
    Checkpointer                checkpoint(exchange, coder, options, Checkpointer::Identify(dictionary));
    const std::optional<double> lambda = driver.FindLambda(exchange, coder, scaled);
    Dictionary                  compressed = scaled;
    coder.CompressChannels(compressed);
    coder.SetDictionary(compressed);
    coder.SetCode(ToCode(start, options, coder.GetScene().Scale() / atomScale));
    checkpoint.Resume();
    coder.ChoosePenalty(lambda, options.regularization, options.positive);
    if (coder.Lambda() >= coder.LambdaMax())
    {
      coder.SetCode({});
    }

    // The violation falls by about the same factor in each round.
    double     firstViolation = 0;
    const auto observer = [&](const SolverState & state) {
      checkpoint.SaveIfDue({});
      firstViolation = std::max(firstViolation, state.violation);
      const double fraction = state.violation <= options.tolerance ? 1
                                                                   : std::log(firstViolation / state.violation) /
                                                                       std::log(firstViolation / options.tolerance);
      return driver.Report(exchange, coder, state, state.refreshes, fraction);
    };
    return checkpoint.SaveAfter([&] { return coder.Solve({ options.tolerance, driver.Deadline(), observer }); },
                                [] { return std::vector<double>(); });
  });
}
} // namespace dicodile
