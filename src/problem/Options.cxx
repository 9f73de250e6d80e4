#include "dicodile/Options.h"

#include "coding/Checks.h"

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
  else if constexpr (std::is_same_v<TValue, std::vector<double>> || std::is_same_v<TValue, Index>)
  {
    std::string text;
    for (const auto item : value)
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

// clang-format off
std::vector<Option>
RowsOf(HighPassOptions & options)
{
  return {
    { "high_pass", &options.highPass,
      "Take off a Gaussian blur of this many pixels first: none for 0, half an atom for auto; by default what the dictionary remembers", "SIGMA|auto" },
    { "auto_high_pass", &options.autoHighPass },
  };
}

Option
OverhangRow(bool & overhang)
{
  return { "overhang", &overhang, "Let atoms cross the image's edge" };
}

std::vector<Option>
RowsOf(CodingOptions & options)
{
  return {
    OverhangRow(options.overhang),
    { "weigh_channels", &options.weighChannels, "Weight each channel by the inverse variance of its noise" },
    { "regularization", &options.regularization, "Lambda as a fraction of lambda max" },
    { "lambda", &options.lambda, "Lambda itself" },
    { "significance", &options.significance, "Lambda in standard deviations of the noise" },
    { "lambda_weights", &options.lambdaWeights, "A factor on lambda for each atom", "W,W,..." },
    { "refit", &options.refit, "At the end, fit the activations' values again without the penalty" },
    { "tolerance", &options.tolerance, "The violation, as a fraction of lambda, at which coding ends" },
    { "positive", &options.positive, "Allow no negative activation" },
    { "time_limit", &options.timeLimit, "Stop then, and write the result so far", "SECONDS" },
    { "checkpoint", &options.checkpoint, "Resume from this file, and save to it" },
    { "checkpoint_interval", &options.checkpointInterval, "Between two saves", "SECONDS" },
  };
}

std::vector<Option>
RowsOf(LearningOptions & options)
{
  return {
    { "discover", &options.discover, "Find the patterns that recur and their number, with one activation for each occurrence" },
    { "atoms", &options.atoms, "How many atoms; by default as many as are given, or else 25; when discovering, the most to find" },
    { "atom_size", &options.atomSize },
    { "start", &options.start, "The first atoms; patches by default", "patches|noise" },
    { "seed", &options.seed, "Seed of the first atoms" },
    { "iterations", &options.iterations, "The most iterations to run" },
    { "cost_tolerance", &options.costTolerance, "End when the cost falls by less than this fraction" },
    { "window", &options.window, "Taper the atoms, to centre their patterns" },
    { "centred_atoms", &options.centredAtoms, "Keep each pattern in the middle of its atom" },
    { "zero_mean_atoms", &options.zeroMeanAtoms, "Make each channel of each atom sum to 0" },
    { "non_negative_atoms", &options.nonNegativeAtoms, "Allow no negative value in an atom" },
    { "rank_one_atoms", &options.rankOneAtoms, "Make each atom one spectrum times one shape" },
    { "sample", &options.sample, "Iterate on random windows that cover this fraction of the pixels", "FRACTION" },
  };
}

std::vector<Option>
RowsOf(ReconstructOptions & options)
{
  return { OverhangRow(options.overhang) };
}

std::vector<Option>
RowsOf(DetectOptions & options)
{
  return {
    { "significance", &options.significance, "The standard deviations of the noise that a source must reach" },
    { "atoms", &options.atoms, "How many patterns; by default as many as are given, or else 1" },
    { "atom_size", &options.atomSize },
    { "oversampling", &options.oversampling, "The dictionary's samples to a pixel" },
    { "bad_bits", &options.badBits, "The bits of the quality image that mark a bad pixel; 0 for all" },
    { "fwhm", &options.fwhm, "The point sources' full width at half maximum, in pixels; found from the image by default" },
    { "saturation", &options.saturation, "The value at which pixels saturate; from the header or the pixels by default" },
  };
}

std::vector<Option>
RowsOf(RestoreOptions & options)
{
  return {
    { "strength", &options.strength, "A factor on the noise to remove; 0 only fills; by default 1, or 0 for a clean image" },
    { "rician", &options.rician, "The noise is Rician, as in the magnitude images of MRI" },
  };
}

/** Of a job that solves, and does not only draw. */
std::vector<Option>
SolvingRowsOf(Options & options)
{
  return {
    { "variance_kind", &options.As<JobOptions>().varianceKind,
      "What the variance image holds; by default a variance, or what the name of its HDU says", "variance|error|weight" },
    { "threads", &options.As<RunOptions>().threads, "Threads in each process; 0 takes the free cores" },
  };
}
// clang-format on

void
Validate(const JobOptions & options)
{
  ParseBytes(options.memory);
  const std::string & kind = options.varianceKind;
  if (!(kind.empty() || kind == "variance" || kind == "error" || kind == "weight"))
  {
    throw std::invalid_argument("the variance kind must be variance, error or weight, not '" + kind + "'");
  }
}
} // namespace

Options::Options(Task task)
{
  const std::array<decltype(m_Options), std::variant_size_v<decltype(m_Options)>> defaults{
    EncodeOptions(), LearnOptions(), ReconstructOptions(), DetectOptions(), RestoreOptions()
  };
  m_Options = defaults.at(static_cast<std::size_t>(task));
}

std::vector<Option>
Options::Table()
{
  std::vector<Option> table;
  const auto append = [&](const std::vector<Option> & rows) { table.insert(table.end(), rows.begin(), rows.end()); };
  const auto appendRowsOf = [&](auto * part) {
    if (part != nullptr)
    {
      append(RowsOf(*part));
    }
  };
  appendRowsOf(Find<HighPassOptions>());
  appendRowsOf(Find<CodingOptions>());
  appendRowsOf(Find<LearningOptions>());
  appendRowsOf(Find<ReconstructOptions>());
  appendRowsOf(Find<DetectOptions>());
  appendRowsOf(Find<RestoreOptions>());
  if (GetTask() != Task::Reconstruct)
  {
    append(SolvingRowsOf(*this));
  }
  table.push_back({ "memory",
                    &As<JobOptions>().memory,
                    "The most that each process may take, such as 400M or 2G; by default what the machine has",
                    "SIZE" });
  return table;
}

Option
Options::Named(const std::string & name)
{
  for (const Option & option : Table())
  {
    if (option.name == name)
    {
      return option;
    }
  }
  throw std::invalid_argument("there is no option " + name);
}

void
Options::Check() const
{
  Validate(As<RunOptions>());
  Validate(As<JobOptions>());
  if (const auto * learning = Find<LearningOptions>())
  {
    Validate(*learning);
  }
  else if (const auto * coding = Find<CodingOptions>())
  {
    Validate(*coding);
  }
  else if (const auto * detection = Find<DetectOptions>())
  {
    RequirePositive(detection->significance.value_or(1), "significance");
    RequirePositive(detection->fwhm.value_or(1), "fwhm");
    if (!std::isfinite(detection->saturation.value_or(0)))
    {
      throw std::invalid_argument("the saturation must be a finite number");
    }
    if (detection->oversampling < 1)
    {
      throw std::invalid_argument("the oversampling must be at least 1");
    }
  }
  else if (const auto * restoration = Find<RestoreOptions>())
  {
    if (const double strength = restoration->strength.value_or(1); !std::isfinite(strength) || strength < 0)
    {
      throw std::invalid_argument("the strength must be a finite number, 0 or more");
    }
  }
}

std::string
Option::Text() const
{
  return std::visit([](const auto * held) { return TextOf(*held); }, value);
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
