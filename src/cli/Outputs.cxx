#include "cli/Outputs.h"

#include "io/images/DictionaryFile.h"
#include "io/images/Formats.h"
#include "io/tables/Astronomy.h"
#include "io/tables/TableFile.h"
#include "storage/Paths.h"

#include <stdexcept>

namespace dicodile::cli
{
namespace
{
bool
IsInteger(io::Component component)
{
  return component != io::Component::FLOAT && component != io::Component::DOUBLE;
}

std::string
Describe(const io::ImageLayout & layout)
{
  std::string size;
  for (const io::Axis & axis : layout.axes)
  {
    size += (size.empty() ? "" : "x") + std::to_string(axis.size);
  }
  return size + " pixels of " + std::to_string(layout.channels) + " " + io::NameOf(layout.component);
}
} // namespace

Outputs::Outputs(const Arguments & arguments, const Inputs & inputs, bool manyRanks, Console & console)
{
  for (const std::string & path : arguments.InputPaths())
  {
    m_Claims.AddInput(path);
  }

  if (const std::string checkpoint = arguments.Checkpoint(); !checkpoint.empty())
  {
    for (const char * suffix : { "", ".partial", ".lock" })
    {
      m_Claims.AddOutput(FollowLinks(checkpoint).string() + suffix, "--checkpoint");
    }
  }
  for (const auto & [flag, path] :
       { std::pair("--activations", arguments.activations), std::pair("--catalogue", arguments.catalogue) })
  {
    if (io::TableFormatOf(path) == io::TableFormat::Fits)
    {
      Reserve(flag, path, [](const std::string &) { io::LoadAstronomy(); });
    }
    else
    {
      Reserve(flag, path);
    }
  }
  Reserve("--report", arguments.report);
  Reserve("--regions", arguments.regions);
  for (const auto & [flag, path] : { std::pair("--mosaic", arguments.mosaic),
                                     std::pair("--gallery", arguments.gallery),
                                     std::pair("--overlay", arguments.overlay) })
  {
    Reserve(flag, path, [](const std::filesystem::path & staged) {
      if (staged.extension() != ".png")
      {
        throw std::runtime_error("its name must end in .png");
      }
    });
  }
  const Problem &  problem = inputs.problem;
  const Dictionary planned{ problem.AtomSize() == Index{} ? AtomSizeFor(problem.inputs.front().pixels.size, {})
                                                          : problem.AtomSize(),
                            problem.inputs.front().pixels.channels,
                            problem.CountAtoms(),
                            {},
                            problem.HighPass() };
  if (const auto * learning = problem.options.Find<LearningOptions>(); learning != nullptr && learning->discover)
  {
    RehearseFewAtoms(arguments, inputs, planned);
  }
  ReserveImage(problem.GetTask() == Task::Detect ? "--patterns" : "--dictionary",
               arguments.outputDictionary,
               io::LayoutOfDictionary(planned, inputs.images.front().Layout().axes));
  for (std::size_t image = 0; image < inputs.images.size(); ++image)
  {
    const io::ImageLayout & input = inputs.images[image].Layout();
    const io::ImageLayout   stored = inputs.images[image].StoredLayout(inputs.real);
    const auto pathIn = [&](const std::vector<std::string> & paths) { return paths.empty() ? "" : paths[image]; };
    ReserveImage("--codes", pathIn(arguments.codes), inputs.images[image].StoredGrid(planned.atoms, inputs.real));
    ReserveImage("--residual", pathIn(arguments.residuals), stored);
    ReserveImage("--noise-map", pathIn(arguments.noiseMaps), stored);
    // Only a reconstruction is on the input's own scale, so only it still means something when rounded.
    ReserveImage("--reconstruction",
                 pathIn(arguments.reconstructions),
                 stored,
                 IsInteger(input.component) ? std::optional(input.component) : std::nullopt);
  }

  for (const auto & [path, layout] : m_Layouts)
  {
    if (path == arguments.outputDictionary && planned.highPass != 0 && !layout.highPass)
    {
      console.Print(path +
                    " cannot remember the high-pass, so give it to encode again; .mha, .nrrd, .nii and .fits can\n");
    }
    if (manyRanks && path != arguments.outputDictionary && !io::CanBeRaw(path))
    {
      console.Print(path +
                    " cannot be written by region, so the first rank will hold all of it; .mha and .fits avoid that\n");
    }
    if (IsInteger(layout.component))
    {
      console.Print(path + " cannot hold real values, so it will be rounded and clamped to " +
                    io::NameOf(layout.component) + "\n");
    }
  }
}

void
Outputs::RehearseFewAtoms(const Arguments & arguments, const Inputs & inputs, Dictionary planned)
{
  // Formats treat one atom or channel apart, and some hold only 1 or 3 channels.
  const io::FileClaims claims = m_Claims;
  for (const int atoms : { 1, 2 })
  {
    planned.atoms = atoms;
    ReserveImage(
      "--dictionary", arguments.outputDictionary, io::LayoutOfDictionary(planned, inputs.images.front().Layout().axes));
    for (std::size_t image = 0; image < arguments.codes.size(); ++image)
    {
      ReserveImage("--codes", arguments.codes[image], inputs.images[image].StoredGrid(atoms, inputs.real));
    }
    m_Claims = claims;
  }
}

void
Outputs::Reserve(const std::string &                              flag,
                 const std::string &                              path,
                 const std::function<void(const std::string &)> & rehearse)
{
  if (path.empty())
  {
    return;
  }
  try
  {
    const StagedFile file(path);
    if (file.IsDirect() && rehearse)
    {
      throw std::runtime_error("it is not a regular file");
    }
    if (file.IsDirect())
    {
      m_Claims.AddStream(path);
    }
    if (rehearse)
    {
      rehearse(file.Path());
    }
    for (const auto & target : file.Targets())
    {
      m_Claims.AddOutput(target, flag);
    }
  }
  catch (const std::exception & error)
  {
    throw std::runtime_error("cannot write " + flag + " " + path + ": " + io::Cause(error));
  }
}

void
Outputs::ReserveImage(const std::string &          flag,
                      const std::string &          path,
                      io::ImageLayout              layout,
                      std::optional<io::Component> rounded)
{
  Reserve(flag, path, [&](const std::filesystem::path & staged) {
    const bool holdsAnything = staged.extension() == ".mha" || staged.extension() == ".nrrd";
    if (!io::FindFormat(staged, itk::IOFileModeEnum::WriteMode))
    {
      throw std::runtime_error("ITK writes no format with this extension; use .mha or .nrrd");
    }
    if (!holdsAnything)
    {
      // A dictionary that loses its last axis, because it has one atom, is no dictionary any more.
      const io::Rehearsal exact = io::Rehearse(staged, layout);
      // A sound keeps the type of its samples.
      if (!exact.keptValues || (rounded && staged.extension() == ".wav") ||
          ((flag == "--dictionary" || flag == "--patterns") && !exact.keptNumberOfAxes))
      {
        if (!rounded || !io::Rehearse(staged, layout.With(layout.channels, *rounded)).keptShape)
        {
          throw std::runtime_error("this format cannot hold " + Describe(layout) + "; use .mha or .nrrd");
        }
        layout.component = *rounded;
      }
      if (!exact.keptHighPass)
      {
        layout.highPass.reset();
      }
    }
    m_Layouts[path] = layout;
  });
}

} // namespace dicodile::cli
