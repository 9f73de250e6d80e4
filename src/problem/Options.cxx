#include "dicodile/Options.h"

#include "dicodile/Solution.h"

#include <charconv>
#include <stdexcept>

namespace dicodile
{
namespace
{
template <typename TValue>
std::string
TextOf(const TValue & value)
{
  if constexpr (std::is_same_v<TValue, bool>)
  {
    return value ? "On" : "Off";
  }
  else if constexpr (std::is_same_v<TValue, Start>)
  {
    return value == Start::Noise ? "Noise" : "Patches";
  }
  else if constexpr (std::is_arithmetic_v<TValue>)
  {
    std::array<char, 32> digits{};
    return { digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr };
  }
  else if constexpr (std::is_same_v<TValue, std::vector<double>>)
  {
    std::string text;
    for (const double item : value)
    {
      text += (text.empty() ? "" : " ") + TextOf(item);
    }
    return text;
  }
  else if constexpr (std::is_same_v<TValue, std::string>)
  {
    return value;
  }
  else
  {
    return value ? TextOf(*value) : "(not set)";
  }
}
} // namespace

const std::vector<Option> &
Option::All()
{
  // clang-format off
  static const std::vector<Option> all{
    { "high_pass", &Options::highPass, OfPictures,
      "Take off a Gaussian blur of this many pixels first: none for 0, half an atom for auto; by default what the dictionary remembers", "SIGMA|auto" },
    { "auto_high_pass", &Options::autoHighPass, Unlisted, "" },
    { "overhang", &Options::overhang, OfPictures, "Let atoms cross the image's edge" },
    { "variance_kind", &Options::varianceKind, OfEstimating,
      "What the variance image holds; by default a variance, or what the name of its HDU says", "variance|error|weight" },
    { "weigh_channels", &Options::weighChannels, OfCoding, "Weight each channel by the inverse variance of its noise" },
    { "regularization", &Options::regularization, OfCoding, "Lambda as a fraction of lambda max" },
    { "lambda", &Options::lambda, OfCoding, "Lambda itself" },
    { "significance", &Options::significance, OfSolving, "In standard deviations of the noise: lambda, or what a source must reach" },
    { "lambda_weights", &Options::lambdaWeights, OfCoding, "A factor on lambda for each atom", "W,W,..." },
    { "refit", &Options::refit, OfCoding, "At the end, fit the activations' values again without the penalty" },
    { "tolerance", &Options::tolerance, OfCoding, "The violation, as a fraction of lambda, at which coding ends" },
    { "positive", &Options::positive, OfCoding, "Allow no negative activation" },
    { "time_limit", &Options::timeLimit, OfCoding, "Stop then, and write the result so far", "SECONDS" },
    { "checkpoint", &Options::checkpoint, OfCoding, "Resume from this file, and save to it" },
    { "checkpoint_interval", &Options::checkpointInterval, OfCoding, "Between two saves", "SECONDS" },
    { "threads", &Options::threads, OfEstimating, "Threads in each process; 0 takes the free cores" },
    { "memory", &Options::memory, OfAll, "The most that each process may take, such as 400M or 2G; by default what the machine has", "SIZE" },
    { "atoms", &Options::atoms, OfFinding,
      "How many atoms; by default as many as are given, or else 25 to learn and 1 to detect" },
    { "start", &Options::start, OfLearning, "The first atoms; patches by default", "patches|noise" },
    { "seed", &Options::seed, OfLearning, "Seed of the first atoms" },
    { "iterations", &Options::iterations, OfLearning, "The most iterations to run" },
    { "cost_tolerance", &Options::costTolerance, OfLearning, "End when the cost falls by less than this fraction" },
    { "window", &Options::window, OfLearning, "Taper the atoms, to centre their patterns" },
    { "centred_atoms", &Options::centredAtoms, OfLearning, "Keep each pattern in the middle of its atom" },
    { "zero_mean_atoms", &Options::zeroMeanAtoms, OfLearning, "Make each channel of each atom sum to 0" },
    { "non_negative_atoms", &Options::nonNegativeAtoms, OfLearning, "Allow no negative value in an atom" },
    { "rank_one_atoms", &Options::rankOneAtoms, OfLearning, "Make each atom one spectrum times one shape" },
    { "sample", &Options::sample, OfLearning, "Iterate on random windows that cover this fraction of the pixels", "FRACTION" },
    { "oversampling", &Options::oversampling, Detecting, "The dictionary's samples to a pixel" },
    { "bad_bits", &Options::badBits, Detecting, "The bits of the quality image that mark a bad pixel; 0 for all" },
    { "strength", &Options::strength, Restoring, "A factor on the noise to remove; 0 only fills; by default 1, or 0 for a clean image" },
    { "rician", &Options::rician, Restoring, "The noise is Rician, as in the magnitude images of MRI" },
  };
  // clang-format on
  return all;
}

const Option &
Option::Named(const std::string & name)
{
  const auto found = std::find_if(All().begin(), All().end(), [&](const Option & any) { return any.name == name; });
  return found != All().end() ? *found : throw std::invalid_argument("there is no option " + name);
}

std::string
Option::TextIn(const Options & options) const
{
  return std::visit([&](auto field) { return TextOf(options.*field); }, member);
}

std::string
Figure::Text() const
{
  return std::visit([](const auto & held) { return TextOf(held); }, value);
}

Start
StartNamed(const std::string & name)
{
  if (name != "patches" && name != "noise")
  {
    throw std::invalid_argument("start must be 'patches' or 'noise', not '" + name + "'");
  }
  return name == "noise" ? Start::Noise : Start::Patches;
}

Index
AtomSizeFor(const Index & imageSize, std::optional<int> side)
{
  const int length = side.value_or(imageSize[0] > 1 && imageSize[1] > 1 && imageSize[2] > 1 ? 8 : 16);
  return { imageSize[0] > 1 ? length : 1, imageSize[1] > 1 ? length : 1, imageSize[2] > 1 ? length : 1 };
}
} // namespace dicodile
