#include "coding/Checks.h"

#include "kernels/Loops.h"

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace dicodile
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

void
Validate(const RunOptions & options)
{
  constexpr int MostThreads = 4096;
  if (options.threads < 0 || options.threads > MostThreads)
  {
    throw std::invalid_argument("threads must be from 0 to " + std::to_string(MostThreads) + ", not " +
                                std::to_string(options.threads));
  }
}

void
Validate(const CodingOptions & options)
{
  Validate(static_cast<const RunOptions &>(options));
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
