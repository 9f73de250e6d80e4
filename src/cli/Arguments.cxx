#include "cli/Arguments.h"

#include "cli/AtomSize.h"
#include "cli/Spelling.h"

#include <CLI/CLI.hpp>

#include <cmath>
#include <stdexcept>

namespace dicodile::cli
{
namespace
{
template <typename TTarget>
CLI::Option *
AddFile(CLI::App & command, const std::string & flag, TTarget & target, const std::string & help)
{
  const auto refuseEmpty = [](const std::string & path) { return path.empty() ? "the file name is empty" : ""; };
  return command.add_option(flag, target, help)->type_name("FILE")->allow_extra_args(false)->check(refuseEmpty);
}

void
AddImageFlags(CLI::App & command, Arguments & arguments)
{
  command
    .add_option(
      "--high-pass",
      arguments.highPass,
      "Take off a Gaussian blur of this many pixels first, or none for 0; by default what the dictionary remembers")
    ->type_name("SIGMA");
  CLI::Option * mask = AddFile(command, "--mask", arguments.masks, "An image that is zero where pixels are missing");
  for (CLI::Option * input :
       { mask,
         command.add_option("--hdu", arguments.hdu, "Of a FITS image: a number from 0, NAME or NAME,VERSION"),
         command.add_option("--mask-hdu", arguments.maskHdu, "The same for the mask")->needs(mask),
         command.add_option("--series", arguments.series, "Of a DICOM folder: a UID, or a place in the list of them"),
         command.add_flag("--as-channels", arguments.asChannels, "Take the last axis as channels") })
  {
    input->group("Inputs");
  }
  command.add_flag("--alone", "Under a launcher, do this job in this process alone")->disable_flag_override();
  AddFile(command, "--reconstruction", arguments.reconstructions, "The sum of the activations")->group("Outputs");
  AddFile(command, "--residual", arguments.residuals, "The image less its reconstruction")->group("Outputs");
}

void
AddSolverFlags(CLI::App & command, Arguments & arguments)
{
  LearningOptions & options = arguments.options;
  auto *            regularization =
    command.add_option("--regularization", options.regularization, "Lambda as a fraction of lambda max")
      ->capture_default_str();
  auto * lambda = command.add_option("--lambda", options.lambda, "Lambda itself")->excludes(regularization);
  command.add_option("--significance", options.significance, "Lambda in standard deviations of the estimated noise")
    ->excludes(regularization, lambda);
  command.add_option("--lambda-weights", options.lambdaWeights, "A factor on lambda for each atom")
    ->type_name("W,W,...")
    ->delimiter(',')
    ->allow_extra_args(false);
  command.add_flag("--refit", options.refit, "At the end, fit the activations' values again without the penalty");
  command.add_option("--tolerance", options.tolerance, "The violation, as a fraction of lambda, at which coding ends")
    ->capture_default_str();
  command.add_flag("--positive", options.positive, "Allow no negative activation");

  command.add_option("--time-limit", options.timeLimit, "Stop then, and write the result so far")->type_name("SECONDS");
  CLI::Option * checkpoint =
    AddFile(command, "--checkpoint", options.checkpoint, "Resume from this file, and save to it");
  command.add_option("--checkpoint-interval", options.checkpointInterval, "Between two saves")
    ->type_name("SECONDS")
    ->capture_default_str()
    ->needs(checkpoint);
  command.add_option("--threads", options.threads, "Threads in each process; by default the free cores");

  for (CLI::Option * output :
       { AddFile(command, "--activations", arguments.activations, "The non-zero codes, as CSV"),
         AddFile(command, "--codes", arguments.codes, "The code image, one component for each atom"),

         AddFile(command, "--report", arguments.report, "The cost and its certificate, as JSON") })
  {
    output->group("Outputs");
  }
}

void
AddLearningFlags(CLI::App & learn, Arguments & arguments)
{
  LearningOptions & options = arguments.options;
  learn.add_option("IMAGE", arguments.images, "Images with the same axes and channels")->type_name("FILE")->required();
  learn.add_option("--atoms", options.atoms, "How many atoms; by default 25, or as many as the initial dictionary has");
  learn
    .add_option_function<std::string>(
      "--atom-size",
      [&](const std::string & text) { arguments.atomSize = ParseAtomSize(text); },
      "16, 16x12 or 8x8x4, x first; by default 16, or 8 for a volume")
    ->type_name("SIZE");
  auto * start = learn
                   .add_option_function<std::string>(
                     "--start",
                     [&](const std::string & name) { options.start = name == "noise" ? Start::Noise : Start::Patches; },
                     "The first atoms; patches by default")
                   ->check(CLI::IsMember({ "patches", "noise" }));
  AddFile(learn, "--initial-dictionary", arguments.inputDictionary, "Start from these atoms")->excludes(start);
  learn.add_option("--seed", options.seed, "Seed of the first atoms")->capture_default_str();
  learn.add_option("--iterations", options.iterations, "The most iterations to run")->capture_default_str();
  learn.add_option("--cost-tolerance", options.costTolerance, "End when the cost falls by less than this fraction")
    ->capture_default_str();
  learn.add_flag("--window", options.window, "Taper the atoms, to centre their patterns");
  learn.add_flag("--zero-mean-atoms", options.zeroMeanAtoms, "Make each channel of each atom sum to 0");
  learn.add_flag("--non-negative-atoms", options.nonNegativeAtoms, "Allow no negative value in an atom");
  learn.add_flag("--rank-one-atoms", options.rankOneAtoms, "Make each atom one spectrum times one shape");
  learn.add_option("--sample", options.sample, "Iterate on random windows that cover this share of the pixels")
    ->type_name("SHARE");
  AddFile(learn, "--dictionary", arguments.outputDictionary, "The learned atoms")->required()->group("Outputs");
  AddFile(learn, "--mosaic", arguments.mosaic, "A picture of the atoms, as PNG")->group("Outputs");
}

void
Verify(const Arguments & arguments)
{
  Validate(static_cast<const CodingOptions &>(arguments.options));
  if (arguments.highPass && !(std::isfinite(*arguments.highPass) && *arguments.highPass >= 0))
  {
    throw std::invalid_argument("--high-pass must be a number of pixels, or 0 for none");
  }
  if (arguments.masks.size() > 1 && arguments.masks.size() != arguments.images.size())
  {
    throw std::invalid_argument("give --mask once, or once for each image");
  }
  if (arguments.command == Command::Reconstruct && arguments.reconstructions.empty() && arguments.residuals.empty())
  {
    throw std::invalid_argument("reconstruct needs --reconstruction or --residual");
  }
  if (arguments.options.atoms.value_or(1) < 1)
  {
    throw std::invalid_argument("--atoms must be at least 1");
  }
  for (const auto * paths : { &arguments.codes, &arguments.reconstructions, &arguments.residuals })
  {
    if (!paths->empty() && paths->size() != arguments.images.size())
    {
      throw std::invalid_argument("give --codes, --reconstruction and --residual once for each image or not at all");
    }
  }
}

std::string
ListCommands(const CLI::App & program)
{
  std::string list;
  for (const CLI::App * command : program.get_subcommands({}))
  {
    list += command->get_name() + (command == program.get_subcommands({}).back() ? "" : ", ");
  }
  return list.replace(list.rfind(", "), 2, " or ");
}

/** CLI11 takes a misspelt flag's value for one more image, and complains of that. */
void
RefuseUnknownWords(const CLI::App & program)
{
  if (program.get_subcommands().empty())
  {
    const std::vector<std::string> words = program.remaining();
    throw std::invalid_argument((words.empty() ? "" : "'" + words.front() + "' is no command; ") +
                                "a command is required, " + ListCommands(program) + "; --help describes them");
  }
  const CLI::App &         command = *program.get_subcommands().front();
  std::vector<std::string> flags;
  for (const CLI::Option * option : command.get_options([](const CLI::Option * any) { return any->nonpositional(); }))
  {
    flags.push_back("--" + option->get_lnames().front());
  }
  const std::vector<std::string> words = program.remaining(true);
  for (const std::string & word : words)
  {
    if (const std::string flag = word.substr(0, word.find('=')); flag.size() > 1 && flag[0] == '-' && flag != "--")
    {
      const std::string nearest = Nearest(flag, flags);
      throw std::invalid_argument(nearest == flag
                                    ? flag + " must come after the command"
                                    : command.get_name() + " has no flag " + flag + "; the nearest is " + nearest);
    }
  }
}

std::string
SignatureOf(const CLI::App & command, const std::vector<std::string> & inputs)
{
  std::string signature = command.get_name();
  for (const CLI::Option * option : command.get_options())
  {
    for (const std::string & value : option->get_name() == "--threads" ? CLI::results_t{} : option->results())
    {
      const bool isInput =
        option->get_type_name().rfind("FILE", 0) == 0 && std::count(inputs.begin(), inputs.end(), value) > 0;
      signature += option->get_name() + '\0' + (isInput ? "" : value) + '\0';
    }
  }
  return signature;
}
} // namespace

std::vector<std::string>
Arguments::InputPaths() const
{
  std::vector<std::string> paths = images;
  paths.insert(paths.end(), masks.begin(), masks.end());
  paths.insert(paths.end(), { inputDictionary, inputTable });
  paths.erase(std::remove(paths.begin(), paths.end(), ""), paths.end());
  return paths;
}

Arguments
ParseArguments(int count, const char * const * words)
{
  Arguments arguments;
  CLI::App  program("Convolutional sparse coding and dictionary learning. Runs on all cores, or under mpirun.",
                   "itk-dicodile");
  program.set_version_flag("--version", "itk-dicodile " DICODILE_VERSION);
  program.require_subcommand(0, 1);

  CLI::App & encode = *program.add_subcommand("encode", "Write an image as a sparse sum of given atoms");
  encode.add_option("IMAGE", arguments.images, "An image of 1 to 3 axes")->type_name("FILE")->required()->expected(1);
  AddFile(encode, "--dictionary", arguments.inputDictionary, "The atoms, along one more axis")->required();
  AddFile(encode, "--initial-activations", arguments.inputTable, "Start from this table");
  AddSolverFlags(encode, arguments);
  AddImageFlags(encode, arguments);

  CLI::App & learn = *program.add_subcommand("learn", "Learn the atoms that recur in images, and code the images");
  AddLearningFlags(learn, arguments);
  AddSolverFlags(learn, arguments);
  AddImageFlags(learn, arguments);

  CLI::App & reconstruct = *program.add_subcommand("reconstruct", "Add up a table of activations on an image's grid");
  reconstruct.add_option("IMAGE", arguments.images, "The image that was coded")
    ->type_name("FILE")
    ->required()
    ->expected(1)
    ->allow_extra_args(false);
  AddFile(reconstruct, "TABLE", arguments.inputTable, "Its activations, as CSV")->required();
  AddFile(reconstruct, "--dictionary", arguments.inputDictionary, "The atoms, along one more axis")->required();
  AddImageFlags(reconstruct, arguments);

  try
  {
    program.parse(count, words);
  }
  catch (const CLI::Success & request)
  {
    std::ostringstream text;
    program.exit(request, text);
    arguments.text = text.str();
    return arguments;
  }
  catch (const CLI::ParseError &)
  {
    RefuseUnknownWords(program);
    throw;
  }
  RefuseUnknownWords(program);
  arguments.signature = SignatureOf(*program.get_subcommands().front(), arguments.InputPaths());
  arguments.command = learn.parsed() ? Command::Learn : encode.parsed() ? Command::Encode : Command::Reconstruct;
  Verify(arguments);
  return arguments;
}
} // namespace dicodile::cli
