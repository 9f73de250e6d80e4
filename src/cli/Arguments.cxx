#include "cli/Arguments.h"

#include "cli/AtomSize.h"
#include "cli/Spelling.h"
#include "cli/commands/Commands.h"

#include <CLI/CLI.hpp>

#include <map>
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

template <typename TValue>
CLI::Option *
AddOption(CLI::App & command, const std::string & flag, TValue & value, const std::string & help)
{
  if constexpr (std::is_same_v<TValue, bool>)
  {
    return command.add_flag(flag, value, help);
  }
  else if constexpr (std::is_same_v<TValue, std::string>)
  {
    return flag == "--checkpoint" ? AddFile(command, flag, value, help) : command.add_option(flag, value, help);
  }
  else if constexpr (std::is_same_v<TValue, Start>)
  {
    return command.add_option_function<std::string>(
      flag, [&](const std::string & name) { value = StartNamed(name); }, help);
  }
  else if constexpr (std::is_arithmetic_v<TValue>)
  {
    return command.add_option(flag, value, help)->capture_default_str();
  }
  else
  {
    return command.add_option(flag, value, help)->delimiter(',')->allow_extra_args(false);
  }
}

CLI::Option *
AddHighPass(CLI::App & command, HighPassOptions & options, const std::string & help)
{
  return command.add_option("--high-pass", options.highPass, help)->transform([&](const std::string & text) {
    options.autoHighPass = text == "auto";
    return options.autoHighPass ? "0" : text;
  });
}

void
AddOptions(CLI::App & command, Options & options)
{
  for (const Option & option : options.Table())
  {
    if (option.help.empty())
    {
      continue;
    }
    const auto add = [&](auto * value) {
      return option.name == "high_pass"
               ? AddHighPass(command, options.As<HighPassOptions>(), option.help)
               : AddOption(command, Spell(FrontEnd::CommandLine, option.name), *value, option.help);
    };
    if (CLI::Option * added = std::visit(add, option.value); !option.placeholder.empty())
    {
      added->type_name(option.placeholder);
    }
  }
}

void
AddImage(CLI::App & command, Arguments & arguments, const std::string & help)
{
  command.add_option("IMAGE", arguments.images, help)->type_name("FILE")->required()->expected(1);
}

void
AddReadingFlags(CLI::App & command, Arguments & arguments)
{
  for (CLI::Option * input :
       { command.add_option("--hdu", arguments.hdu, "Of a FITS image: a number from 0, NAME or NAME,VERSION"),
         command.add_option("--series", arguments.series, "Of DICOM or TIFF: a place in the list of them, or a UID"),
         command.add_flag("--as-channels", arguments.asChannels, "Take the last axis as channels") })
  {
    input->group("Inputs");
  }
  command.add_flag("--alone", "Under a launcher, do this job in this process alone")->disable_flag_override();
}

void
AddImageFlags(CLI::App & command, Arguments & arguments)
{
  CLI::Option * mask = AddFile(command, "--mask", arguments.masks, "An image that is zero where pixels are missing");
  mask->group("Inputs");
  command.add_option("--mask-hdu", arguments.maskHdu, "The mask's HDU")->needs(mask)->group("Inputs");
  AddReadingFlags(command, arguments);
  AddFile(command, "--reconstruction", arguments.reconstructions, "The sum of the activations")->group("Outputs");
  AddFile(command, "--residual", arguments.residuals, "The image less its reconstruction")->group("Outputs");
}

CLI::Option *
AddVarianceFlags(CLI::App & command, Arguments & arguments)
{
  command
    .add_option(
      "--variance-hdu", arguments.varianceHdu, "The variance's HDU; without --variance, in the image's own file")
    ->group("Inputs");
  return AddFile(command, "--variance", arguments.variances, "Weight each pixel by the inverse of this image")
    ->group("Inputs");
}

void
AddAtomSizeFlag(CLI::App & command, Arguments & arguments, const std::string & standard)
{
  command
    .add_option_function<std::string>(
      "--atom-size",
      [&](const std::string & text) { arguments.atomSize = ParseAtomSize(text); },
      "16, 16x12 or 8x8x4, x first; by default " + standard)
    ->type_name("SIZE");
}

void
AddDetectionFlags(CLI::App & detect, Arguments & arguments)
{
  AddImage(detect, arguments, "A frame, volume or recording, with its background");
  AddAtomSizeFlag(detect, arguments, "from the sources' width");
  AddFile(detect,
          "--dictionary",
          arguments.inputDictionary,
          "The patterns, or one plain image of a PSF; else they are learned");
  AddVarianceFlags(detect, arguments);
  AddFile(detect, "--quality", arguments.quality, "An image whose bits mark bad pixels")->group("Inputs");
  detect.add_option("--quality-hdu", arguments.qualityHdu, "Its HDU; without --quality, in the image's own file")
    ->group("Inputs");
  for (CLI::Option * output :
       { AddFile(detect, "--catalogue", arguments.catalogue, "One row for each source: .csv, .ecsv or .fits")
           ->required(),
         AddFile(detect, "--patterns", arguments.outputDictionary, "The patterns, as a dictionary"),
         AddFile(detect, "--mosaic", arguments.mosaic, "A picture of the patterns, as PNG"),
         AddFile(detect, "--overlay", arguments.overlay, "A picture of the image with the sources marked, as PNG"),
         AddFile(detect, "--regions", arguments.regions, "The sources as regions for DS9"),
         AddFile(detect, "--report", arguments.report, "The run's figures, as JSON") })
  {
    output->group("Outputs");
  }
}

void
AddRestorationFlags(CLI::App & restore, Arguments & arguments)
{
  AddImage(restore, arguments, "A signal, image or volume; NaN is missing");
  AddFile(restore, "--dictionary", arguments.inputDictionary, "The atoms; else they are learned");
  AddVarianceFlags(restore, arguments);
  AddImageFlags(restore, arguments);
  restore.get_option("--reconstruction")->description("The restored image")->required();
  CLI::Option * within =
    AddFile(restore, "--within", arguments.within, "Restore only where this image is not zero, and keep the rest");
  within->group("Inputs");
  restore.add_option("--within-hdu", arguments.withinHdu, "That image's HDU")->needs(within)->group("Inputs");
  AddFile(restore, "--noise-map", arguments.noiseMaps, "The standard deviation of the noise at each pixel")
    ->group("Outputs");
  AddFile(restore, "--report", arguments.report, "The run's figures, as JSON")->group("Outputs");
}

void
AddSolverFlags(CLI::App & command, Arguments & arguments)
{
  CLI::Option * variance = AddVarianceFlags(command, arguments);
  command.get_option("--weigh-channels")->excludes(variance);
  command.get_option("--lambda")->excludes("--regularization");
  command.get_option("--significance")->excludes("--regularization", "--lambda");
  command.get_option("--checkpoint-interval")->needs("--checkpoint");
  for (CLI::Option * output :
       { AddFile(command, "--activations", arguments.activations, "The non-zero codes: .csv, .ecsv or .fits"),
         AddFile(command, "--codes", arguments.codes, "The code image, one component for each atom"),

         AddFile(command, "--report", arguments.report, "The cost and its certificate, as JSON") })
  {
    output->group("Outputs");
  }
}

void
AddLearningFlags(CLI::App & learn, Arguments & arguments)
{
  learn.add_option("IMAGE", arguments.images, "Images with the same axes and channels")->type_name("FILE")->required();
  AddAtomSizeFlag(learn, arguments, "16, or 8 for a volume");
  AddFile(learn, "--initial-dictionary", arguments.inputDictionary, "Start from these atoms")->excludes("--start");
  AddFile(learn, "--dictionary", arguments.outputDictionary, "The learned atoms")->required()->group("Outputs");
  AddFile(learn, "--mosaic", arguments.mosaic, "A picture of the atoms, as PNG")->group("Outputs");
  AddFile(learn, "--gallery", arguments.gallery, "Each atom beside its occurrences in the data, as PNG")
    ->group("Outputs");
}

void
Verify(const Arguments & arguments)
{
  // The other checks of learning need the size of the atoms.
  Validate(arguments.options.As<RunOptions>());
  if (const auto * coding = arguments.options.Find<CodingOptions>())
  {
    Validate(*coding);
  }
  for (const auto * paths : { &arguments.masks, &arguments.variances })
  {
    if (paths->size() > 1 && paths->size() != arguments.images.size())
    {
      throw std::invalid_argument("give --mask and --variance once, or once for each image");
    }
  }
  if (!arguments.options.As<JobOptions>().varianceKind.empty() && arguments.variances.empty() &&
      arguments.varianceHdu.empty())
  {
    throw std::invalid_argument("--variance-kind needs --variance or --variance-hdu");
  }
  if (const auto * detection = arguments.options.Find<DetectOptions>();
      detection != nullptr && detection->badBits != 0 && arguments.quality.empty() && arguments.qualityHdu.empty())
  {
    throw std::invalid_argument("--bad-bits needs --quality or --quality-hdu");
  }
  if (arguments.options.GetTask() == Task::Reconstruct && arguments.reconstructions.empty() &&
      arguments.residuals.empty())
  {
    throw std::invalid_argument("reconstruct needs --reconstruction or --residual");
  }
  for (const auto * paths : { &arguments.codes, &arguments.reconstructions, &arguments.residuals })
  {
    if (!paths->empty() && paths->size() != arguments.images.size())
    {
      throw std::invalid_argument("give --codes, --reconstruction and --residual once for each image or not at all");
    }
  }
  if (arguments.noiseMaps.size() > 1)
  {
    throw std::invalid_argument("give --noise-map once");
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
      throw std::invalid_argument(
        nearest == flag ? flag + " must come after the command"
                        : (command.get_name() + " has no flag ").append(flag).append("; the nearest is " + nearest));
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
  paths.insert(paths.end(), variances.begin(), variances.end());
  paths.insert(paths.end(), { quality, within, inputDictionary, inputTable });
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

  struct Command
  {
    Options options;
    void (*run)(Job &);
  };
  std::map<const CLI::App *, Command> commands;
  const auto addCommand = [&](const char * name, Task task, void (*run)(Job &), const char * help) -> CLI::App & {
    CLI::App & command = *program.add_subcommand(name, help);
    AddOptions(command, commands.emplace(&command, Command{ Options(task), run }).first->second.options);
    return command;
  };

  CLI::App & detect = addCommand("detect", Task::Detect, RunDetect, "List the stars, spots or spikes in an image");
  AddDetectionFlags(detect, arguments);
  AddImageFlags(detect, arguments);

  CLI::App & restore =
    addCommand("restore", Task::Restore, RunRestore, "Take the noise off an image, and fill its missing pixels");
  AddRestorationFlags(restore, arguments);

  CLI::App & encode = addCommand("encode", Task::Encode, RunEncode, "Write an image as a sparse sum of given atoms");
  AddImage(encode, arguments, "An image of 1 to 3 axes");
  AddFile(encode, "--dictionary", arguments.inputDictionary, "The atoms, along one more axis")->required();
  AddFile(encode, "--initial-activations", arguments.inputTable, "Start from this table");
  AddSolverFlags(encode, arguments);
  AddImageFlags(encode, arguments);

  CLI::App & learn =
    addCommand("learn", Task::Learn, RunLearn, "Learn the atoms that recur in images, and code the images");
  AddLearningFlags(learn, arguments);
  AddSolverFlags(learn, arguments);
  AddImageFlags(learn, arguments);

  CLI::App & reconstruct =
    addCommand("reconstruct", Task::Reconstruct, RunReconstruct, "Add up a table of activations on an image's grid");
  reconstruct.add_option("IMAGE", arguments.images, "The image that was coded")
    ->type_name("FILE")
    ->required()
    ->expected(1)
    ->allow_extra_args(false);
  AddFile(reconstruct, "TABLE", arguments.inputTable, "Its activations, as CSV, ECSV or FITS")->required();
  AddFile(reconstruct, "--dictionary", arguments.inputDictionary, "The atoms, along one more axis")->required();
  AddImageFlags(reconstruct, arguments);

  CLI::App & info = *program.add_subcommand("info", "Say what the other commands make of a file");
  info.add_option("FILE", arguments.images, "An image or a dictionary")->type_name("FILE")->required()->expected(1);
  AddReadingFlags(info, arguments);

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
  if (info.parsed())
  {
    arguments.text = DescribeFile(arguments);
    return arguments;
  }
  const Command & chosen = commands.at(program.get_subcommands().front());
  arguments.options = chosen.options;
  arguments.command = chosen.run;
  Verify(arguments);
  return arguments;
}
} // namespace dicodile::cli
