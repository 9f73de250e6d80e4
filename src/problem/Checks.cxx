#include "problem/Checks.h"

#include "dicodile/Learning.h"
#include "kernels/Loops.h"

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace dicodile
{
namespace
{
void
RequirePositive(double value, const std::string & name)
{
  if (!std::isfinite(value) || value <= 0)
  {
    std::ostringstream text;
    text << name << " must be a finite number above 0, not " << value;
    throw std::invalid_argument(text.str());
  }
}
} // namespace

void
Validate(const CodingOptions & options)
{
  constexpr int MostThreads = 4096;
  RequirePositive(options.regularization, "regularization");
  RequirePositive(options.lambda.value_or(1), "lambda");
  RequirePositive(options.significance.value_or(1), "significance");
  if (options.lambda && options.significance)
  {
    throw std::invalid_argument("give lambda or a significance, not both");
  }
  // Two atoms share a transform, and a much fainter one would drown in the other's rounding.
  if (!std::all_of(options.lambdaWeights.begin(), options.lambdaWeights.end(), [](double weight) {
        return weight >= 1e-4 && weight <= 1e4;
      }))
  {
    throw std::invalid_argument("the lambda weights must be from 0.0001 to 10000");
  }
  RequirePositive(options.tolerance, "tolerance");
  RequirePositive(std::min(options.timeLimit, 1.0), "the time limit");
  if (options.checkpointInterval != 0)
  {
    RequirePositive(options.checkpointInterval, "the checkpoint interval, unless 0,");
  }
  if (options.threads < 0 || options.threads > MostThreads)
  {
    throw std::invalid_argument("threads must be from 0 to " + std::to_string(MostThreads) + ", not " +
                                std::to_string(options.threads));
  }
}

void
Validate(const LearningOptions & options)
{
  Validate(static_cast<const CodingOptions &>(options));
  RequirePositive(options.iterations, "iterations");
  if (options.costTolerance != 0)
  {
    RequirePositive(options.costTolerance, "the cost tolerance, unless 0,");
  }
  RequirePositive(options.sample, "the sample");
  if (options.sample > 1)
  {
    throw std::invalid_argument("the sample is a fraction of the pixels, and cannot exceed 1");
  }
  if (options.zeroMeanAtoms && options.nonNegativeAtoms)
  {
    throw std::invalid_argument("atoms cannot be both zero-mean and non-negative");
  }
  RequirePositive(options.atoms.value_or(1), "the number of atoms");
  if (const std::optional<Dictionary> & given = options.initialDictionary)
  {
    CheckDictionary(*given);
    if (options.CountAtoms() < given->atoms)
    {
      throw std::invalid_argument("the initial dictionary has " + std::to_string(given->atoms) +
                                  " atoms, and cannot shrink to " + std::to_string(options.CountAtoms()));
    }
    return;
  }
  for (const int size : options.atomSize)
  {
    RequirePositive(size, "the atom size");
  }
}

void
CheckDictionary(const Dictionary & dictionary)
{
  if (dictionary.atoms < 1 || dictionary.channels < 1 || Box{ {}, dictionary.atomSize }.Empty())
  {
    throw std::invalid_argument("the dictionary is empty");
  }
  if (dictionary.values.size() != dictionary.atoms * dictionary.ValuesPerAtom())
  {
    throw std::invalid_argument("the dictionary's values do not match its size");
  }
  const loops::Range range = loops::FindRange(dictionary.values.data(), dictionary.values.size());
  if (range.hasNaN || std::isinf(range.largest))
  {
    throw std::invalid_argument("the dictionary has NaN or infinite values");
  }
  if (range.largest == 0)
  {
    throw std::invalid_argument("the dictionary is all zero");
  }
}

void
CheckWeightCount(const CodingOptions & options, int atoms)
{
  if (const std::size_t count = options.lambdaWeights.size(); count > 0 && count != static_cast<std::size_t>(atoms))
  {
    throw std::invalid_argument("there are " + std::to_string(count) + " lambda weights for " + std::to_string(atoms) +
                                " atoms");
  }
}
} // namespace dicodile
