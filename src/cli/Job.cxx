#include "cli/Job.h"

#include "cli/OneJob.h"
#include "cli/Signals.h"
#include "dicodile/Limits.h"
#include "exchange/Gather.h"
#include "io/images/DictionaryFile.h"
#include "io/tables/TableFile.h"
#include "io/tables/ActivationTable.h"
#include "io/tables/Report.h"
#include "itkDiCoDiLeAdaptors.h"
#include "problem/Bitmap.h"

#include <utility>

namespace dicodile::cli
{
Job::Job(const Arguments & given, const Team & ranks, Console & terminal)
  : arguments(given)
  , team(ranks)
  , console(terminal)
{
  // The solver has its own threads, and ITK's default threader would start an idle pool.
  itk::MultiThreaderBase::SetGlobalDefaultThreader(itk::MultiThreaderBase::ThreaderEnum::Platform);
  itk::Object::GlobalWarningDisplayOff();
  team.Together([&] {
    inputs.Open(arguments, team);
    inputs.problem.options.As<RunOptions>().mostThreads = itk::DiCoDiLeDetail::CountAllowedThreads();
    inputs.problem.Check();
    inputs.problem.outputBytes = CountOutputBytes();
    inputs.problem.outputAdvice = "only images in .mha, .mhd and .fits are written by region";
    CheckWorkload({ inputs.problem.AtomSize(),
                    inputs.problem.CountAtoms(),
                    inputs.problem.inputs.front().pixels.channels,
                    inputs.problem.GetTask() == Task::Learn });
  });
  RequireSameFiles(arguments, team);
  team.Together([&] {
    if (team.Rank() == 0)
    {
      m_Outputs.emplace(arguments, inputs, team.Size() > 1, console);
    }
  });
  for (const io::ImageInput & image : inputs.images)
  {
    for (const std::string & note : image.File().Entry<std::vector<std::string>>(io::NotesKey))
    {
      console.Complain("warning", image.Path() + ": " + note);
    }
    if (team.Size() > 1 && !image.File().ReadsRegions())
    {
      console.Print(image.Path() + " cannot be read by region, so a rank that needs part of it "
                                   "decodes it whole; uncompressed MetaImage avoids that\n");
    }
  }
}

double
Job::CountOutputBytes() const
{
  double passing = 0;
  for (std::size_t image = 0; image < inputs.images.size(); ++image)
  {
    const io::ImageInput & input = inputs.images[image];
    const double           bytes = static_cast<double>(input.Layout().CountValues()) *
                         (inputs.real == io::Component::DOUBLE ? sizeof(double) : sizeof(float));
    const auto isHeldWhole = [&](const std::vector<std::string> & paths) {
      return team.Rank() == 0 && !paths.empty() && !io::CanBeRaw(paths[image]);
    };
    passing =
      std::max({ passing,
                 isHeldWhole(arguments.codes) ? bytes / input.Layout().channels * inputs.problem.CountAtoms() : 0,
                 isHeldWhole(arguments.reconstructions) || isHeldWhole(arguments.residuals) ? bytes : 0,
                 isHeldWhole(arguments.noiseMaps) ? bytes : 0 });
  }
  if (!arguments.gallery.empty() && team.Rank() == 0)
  {
    const Problem &  problem = inputs.problem;
    const Dictionary planned{ problem.AtomSize(), problem.inputs.front().pixels.channels, problem.CountAtoms(), {} };
    CheckWorkload({ planned.atomSize, planned.atoms, planned.channels });
    passing = std::max(passing, static_cast<double>(Volume(Gallery::SizeFor(planned)) * sizeof(Colour)));
  }
  // Under a budget the format's library counts too, which may copy what it is given. So does the overlay's picture.
  return std::isfinite(ParseBytes(arguments.options.As<JobOptions>().memory))
           ? std::max(2 * passing, arguments.overlay.empty() ? 0 : 80e6)
           : passing;
}

Solution
Job::Solve()
{
  auto &            options = inputs.problem.options.As<CodingOptions>();
  const StopSignals signals(!options.checkpoint.empty());
  options.heartbeat = [] { return !StopSignals::Caught(); };
  options.observer = [&](const Progress & progress) {
    console.ShowProgress(progress);
    return !StopSignals::Caught();
  };
  Solution solution(inputs.problem);
  if (solution.summary.ending == Ending::Aborted)
  {
    throw std::runtime_error("stopped by a signal; the same command resumes from " + options.checkpoint);
  }
  return solution;
}

const Problem &
Job::WatchedProblem()
{
  inputs.problem.options.As<RunOptions>().observer = [&](const Progress & progress) {
    console.ShowProgress(progress.fraction, std::to_string(static_cast<int>(100 * progress.fraction)) + "% done");
    return true;
  };
  return inputs.problem;
}

void
Job::WriteDictionary(const Dictionary & dictionary)
{
  writer.WriteAlone(arguments.outputDictionary, [&](const std::string & staged) {
    // Detection and discovery settle the patterns' number only as they run, and detection their size.
    io::ImageLayout layout = m_Outputs->LayoutOf(arguments.outputDictionary);
    layout.axes = io::LayoutOfDictionary(dictionary, inputs.images.front().Layout().axes).axes;
    io::WriteImage(staged, layout, dictionary.values.data());
  });
}

template <typename TValue>
void
Job::WritePicture(const std::string & path, const Result & result, Picture picture, std::size_t image)
{
  const io::ImageInput & input = inputs.images[image];
  const io::ImageLayout  drawn = input.Layout().With(result.Channels(picture), inputs.real);
  io::ImageLayout        stored = picture == Picture::Codes ? drawn : input.StoredLayout(inputs.real);
  if (m_Outputs)
  {
    // Discovery settles the number of atoms only as it runs.
    stored =
      picture == Picture::Codes ? input.StoredGrid(result.Channels(picture), inputs.real) : m_Outputs->LayoutOf(path);
  }
  const Box & piece = result.Known(image);
  writer.WriteImage<TValue>(
    path, drawn, stored, Grid(piece, result.BlockFor(picture, image, piece)), [&](const Box & band, TValue * values) {
      result.Draw(picture, image, band, values);
    });
}

void
Job::WritePictures(const Result & result)
{
  for (const auto & [picture, paths] : { std::pair(Picture::Codes, arguments.codes),
                                         std::pair(Picture::Residual, arguments.residuals),
                                         std::pair(Picture::Reconstruction, arguments.reconstructions),
                                         std::pair(Picture::Noise, arguments.noiseMaps) })
  {
    for (std::size_t image = 0; image < paths.size(); ++image)
    {
      if (inputs.real == io::Component::DOUBLE)
      {
        WritePicture<double>(paths[image], result, picture, image);
      }
      else
      {
        WritePicture<float>(paths[image], result, picture, image);
      }
    }
  }
}

void
Job::WriteActivations(const Solution & solution)
{
  const auto ownRows = [&] {
    std::vector<io::CodedImage> coded;
    coded.reserve(inputs.images.size());
    for (const io::ImageInput & image : inputs.images)
    {
      coded.push_back({ &image.Layout(), solution.Table(coded.size()) });
    }
    return coded;
  };
  if (const io::TableFormat format = io::TableFormatOf(arguments.activations); format != io::TableFormat::Fits)
  {
    writer.WriteParts(arguments.activations, [&] {
      return io::FormatActivationTable(ownRows(), format, team.Rank() == 0, solution.summary.workers / team.Size());
    });
    return;
  }
  std::vector<io::CodedImage> coded = ownRows();
  for (io::CodedImage & image : coded)
  {
    image.activations = GatherItems(team, std::move(image.activations));
  }
  writer.WriteTable(arguments.activations, "ACTIVATIONS", [&] { return io::TableOf(coded); });
}

void
Job::Commit(const std::vector<Figure> & report)
{
  writer.WriteText(arguments.report, [&] { return team.Rank() == 0 ? io::FormatReport(report) : ""; });
  writer.Commit();
}

void
Job::Finish(const Solution & solution)
{
  WritePictures(solution);
  WriteActivations(solution);
  Commit(solution.Report());
  const auto * learning = inputs.problem.options.Find<LearningOptions>();
  console.Summarise(solution, learning != nullptr && learning->discover);
}
} // namespace dicodile::cli
