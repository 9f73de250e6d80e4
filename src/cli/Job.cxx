#include "cli/Job.h"

#include "cli/FileSource.h"
#include "cli/Inputs.h"
#include "cli/Memory.h"
#include "cli/OneJob.h"
#include "cli/Outputs.h"
#include "cli/Signals.h"
#include "cli/Writer.h"
#include "io/ActivationTable.h"
#include "io/Mosaic.h"
#include "itkConvolutionalDictionaryLearningFilter.h"
#include "itkConvolutionalSparseCodingImageFilter.h"

#include <sstream>

namespace dicodile::cli
{
namespace
{
using DictionaryImage = itk::VectorImage<float, MaximumAxes + 1>;

/** Every image goes through the filters as a volume on a plain grid, which keeps the template instances few. Its own
 * axes and geometry stay in its layout. */
template <typename TValue>
class Job
{
public:
  Job(const Arguments & arguments, const Inputs & inputs, const Team & team, Console & console)
    : m_Arguments(arguments)
    , m_Inputs(inputs)
    , m_Team(team)
    , m_Console(console)
  {}

  void
  Run()
  {
    m_Team.Together([&] {
      if (m_Team.Rank() == 0)
      {
        m_Outputs.emplace(m_Arguments, m_Inputs, m_Team.Size() > 1, m_Console);
      }
      Connect();
    });
    switch (m_Arguments.command)
    {
      case Command::Encode:
        return Encode();
      case Command::Learn:
        return Learn();
      case Command::Reconstruct:
        return Reconstruct();
    }
  }

private:
  using Image = itk::VectorImage<TValue, MaximumAxes>;

  /** Gives the pixels of a band, valid until the next call. */
  using Drawing = std::function<TValue *(const Box &)>;

  [[nodiscard]] itk::Size<MaximumAxes>
  AtomSize() const
  {
    itk::Size<MaximumAxes> size{};
    std::copy(m_Inputs.atomSize.begin(), m_Inputs.atomSize.end(), size.begin());
    return size;
  }

  void
  Connect()
  {
    if (m_Inputs.dictionaryFile)
    {
      const auto size = AtomSize();
      m_Dictionary = DictionaryImage::New();
      m_Dictionary->SetRegions(DictionaryImage::SizeType{
        { size[0], size[1], size[2], static_cast<itk::SizeValueType>(m_Inputs.givenAtoms) } });
      m_Dictionary->SetVectorLength(m_Inputs.dictionaryFile->Layout().channels);
      m_Dictionary->Allocate();
      m_Inputs.dictionaryFile->Read(m_Dictionary->GetBufferPointer());
    }
    if (!m_Arguments.inputTable.empty())
    {
      m_Table = io::ReadActivationTable(
        m_Arguments.inputTable, m_Inputs.images.front().Layout().Extent().upper, m_Inputs.atomSize, m_Inputs.atoms);
    }
    for (const io::ImageInput & image : m_Inputs.images)
    {
      const io::ImageInput * mask = m_Inputs.MaskOf(m_Sources.size());
      m_Sources.push_back(FileSource<TValue>::New());
      m_Sources.back()->Open(image, mask, m_Inputs.highPass, !m_Arguments.reconstructions.empty());
      for (const std::string & note : image.Notes())
      {
        m_Console.Complain("warning", image.Path() + ": " + note);
      }
      if (m_Team.Size() > 1 && !image.ReadsRegions())
      {
        m_Console.Print(image.Path() + " cannot be read by region, so a rank that needs part of it "
                                       "decodes it whole; uncompressed MetaImage avoids that\n");
      }
    }
  }

  void
  Encode()
  {
    const auto filter = itk::ConvolutionalSparseCodingImageFilter<Image>::New();
    filter->SetDictionary(m_Dictionary);
    filter->SetInitialActivations(m_Table);
    Finish(*filter, Solve(*filter));
  }

  void
  Reconstruct()
  {
    using namespace itk::DiCoDiLeDetail;
    const Box piece =
      SharesOf({ m_Inputs.images.front().Layout().Extent().upper }, m_Inputs.atomSize, m_Team).front().piece;
    const Dictionary        dictionary = ToDictionary(*m_Dictionary);
    std::vector<Activation> activations;
    const auto              drawn = Image::New();
    m_Team.Together([&] {
      VerifyDictionary(*m_Dictionary, m_Inputs.images.front().Layout().channels);
      Image & image = *m_Sources.front()->GetOutput();
      image.UpdateOutputInformation();
      Describe(*drawn, image, dictionary.channels);
      if (!piece.Empty())
      {
        image.SetRequestedRegion(ToRegion(piece, itk::Index<MaximumAxes>{}));
        image.Update();
      }
      for (const auto & [centre, atom, value] : m_Table)
      {
        activations.push_back({ Subtract(ToCoreIndex<MaximumAxes>(centre, 0), HalfOf(dictionary.atomSize)),
                                static_cast<int>(atom),
                                value });
      }
    });
    WriteFit(0, piece, [&](const Box & band) {
      DrawReconstruction(dictionary, activations, ToRegion(band, itk::Index<MaximumAxes>{}), *drawn);
      return drawn->GetBufferPointer();
    });
    m_Writer.Commit();
  }

  void
  Learn()
  {
    const LearningOptions & options = m_Arguments.options;
    const auto              filter = itk::ConvolutionalDictionaryLearningFilter<Image>::New();
    filter->SetInitialDictionary(m_Dictionary);
    filter->SetAtoms(m_Inputs.atoms);
    filter->SetAtomSize(AtomSize());
    filter->SetStart(options.start);
    filter->SetSeed(options.seed);
    filter->SetIterations(options.iterations);
    filter->SetCostTolerance(options.costTolerance);
    filter->SetWindow(options.window);
    filter->SetZeroMeanAtoms(options.zeroMeanAtoms);
    filter->SetNonNegativeAtoms(options.nonNegativeAtoms);
    filter->SetRankOneAtoms(options.rankOneAtoms);
    filter->SetSample(options.sample);
    io::Report report = Solve(*filter);
    report.costs = filter->GetCosts();
    const Dictionary    dictionary = itk::DiCoDiLeDetail::ToDictionary(*filter->GetOutput());
    const std::string & path = m_Arguments.outputDictionary;
    m_Writer.WriteAlone(path, [&](const std::string & staged) {
      io::WriteImage(staged, m_Outputs->LayoutOf(path), dictionary.values.data());
    });
    m_Writer.WriteAlone(m_Arguments.mosaic, [&](const std::string & staged) { io::WriteMosaic(staged, dictionary); });
    Finish(*filter, report);
  }

  template <typename TFilter>
  io::Report
  Solve(TFilter & filter)
  {
    const CodingOptions & options = m_Arguments.options;
    for (unsigned int image = 0; image < m_Sources.size(); ++image)
    {
      filter.SetInput(image, m_Sources[image]->GetOutput());
    }
    filter.SetAlone(m_Team.Size() == 1);
    filter.SetRegularization(options.regularization);
    if (options.lambda)
    {
      filter.SetLambda(*options.lambda);
    }
    if (options.significance)
    {
      filter.SetSignificance(*options.significance);
    }
    filter.SetLambdaWeights(options.lambdaWeights);
    filter.SetRefit(options.refit);
    filter.SetTolerance(options.tolerance);
    filter.SetPositive(options.positive);
    filter.SetTimeLimit(options.timeLimit);
    filter.SetThreads(options.threads);
    filter.SetCheckpoint(options.checkpoint);
    filter.SetCheckpointInterval(options.checkpointInterval);
    filter.AddObserver(itk::IterationEvent(), [&](const itk::EventObject &) {
      m_Console.ShowProgress({ filter.GetElapsedIterations(),
                               filter.GetProgress(),
                               filter.GetCost(),
                               filter.GetDualityGap(),
                               filter.GetViolation(),
                               static_cast<std::int64_t>(filter.GetNumberOfActivations()) });
    });
    filter.UpdateOutputInformation();
    for (unsigned int image = 0; image < m_Sources.size(); ++image)
    {
      if (filter.GetPiece(image).GetNumberOfPixels() == 0)
      {
        m_Sources[image]->Skip();
      }
    }
    const StopSignals signals(!options.checkpoint.empty());
    filter.AddObserver(itk::ProgressEvent(), [&](const itk::EventObject &) {
      if (StopSignals::Caught())
      {
        filter.AbortGenerateDataOn();
      }
    });
    try
    {
      filter.Solve();
    }
    catch (const itk::ProcessAborted &)
    {
      throw std::runtime_error("stopped by a signal; the same command resumes from " + options.checkpoint);
    }

    io::Report report;
    report.certificate = { filter.GetLambda(),         filter.GetLambdaMax(), filter.GetCost(),
                           filter.GetDualityGap(),     filter.GetViolation(), filter.GetConverged(),
                           filter.GetRefitViolation(), filter.GetNoise() };
    report.refit = options.refit;
    report.highPass = m_Inputs.highPass;
    report.ending = NameOf(filter.GetEnding());
    report.warning = filter.GetWarning();
    report.activations = filter.GetNumberOfActivations();
    report.iterations = filter.GetElapsedIterations();
    report.workers = filter.GetWorkers();
    report.ranks = m_Team.Size();
    report.seconds = filter.GetSeconds();
    return report;
  }

  template <typename TFilter>
  void
  Finish(TFilter & filter, const io::Report & report)
  {
    std::vector<io::CodedImage> coded;
    for (unsigned int image = 0; image < m_Sources.size(); ++image)
    {
      const io::ImageLayout & input = m_Inputs.images[image].Layout();
      coded.push_back({ &input, &filter.GetActivations(image) });
      const Box piece = itk::DiCoDiLeDetail::ToBox(filter.GetPiece(image), {});
      Image &   codes = *filter.GetCodesOutput(image);
      Image &   reconstruction = *filter.GetReconstructionOutput(image);
      WriteImage(
        m_Arguments.codes, image, input.With(m_Inputs.atoms, m_Inputs.real), m_Inputs.atoms, piece, DrawingOf(codes));
      codes.ReleaseData();
      WriteFit(image, piece, DrawingOf(reconstruction));
      reconstruction.ReleaseData();
    }
    m_Writer.WriteText(m_Arguments.activations, [&] {
      return io::FormatActivationTable(coded, m_Team.Rank() == 0, report.workers / report.ranks);
    });
    m_Writer.WriteText(m_Arguments.report, [&] {
      std::ostringstream text;
      if (m_Team.Rank() == 0)
      {
        io::WriteReport(text, report);
      }
      return text.str();
    });
    m_Writer.Commit();
    m_Console.Summarise(report);
  }

  static Drawing
  DrawingOf(Image & output)
  {
    return [&output](const Box & band) {
      output.ReleaseData();
      output.SetRequestedRegion(itk::DiCoDiLeDetail::ToRegion(band, itk::Index<MaximumAxes>{}));
      output.UpdateOutputData();
      return output.GetBufferPointer();
    };
  }

  /** The residual and the reconstruction, from the sum of the activations. */
  void
  WriteFit(unsigned int image, const Box & piece, const Drawing & drawSum)
  {
    FileSource<TValue> &  source = *m_Sources[image];
    const io::ImageLayout stored = m_Inputs.images[image].StoredLayout(m_Inputs.real);
    const unsigned int    channels = m_Inputs.images[image].Layout().channels;
    WriteImage(m_Arguments.residuals, image, stored, channels, piece, [&](const Box & band) {
      TValue * values = drawSum(band);
      source.SubtractFromPixels(band, values);
      return values;
    });
    Background<TValue> * background = source.GetBackground();
    if (background != nullptr)
    {
      background->FillHoles(m_Team, piece);
    }
    WriteImage(m_Arguments.reconstructions, image, stored, channels, piece, [&](const Box & band) {
      TValue * values = drawSum(band);
      if (background != nullptr)
      {
        background->AddTo(band, values);
      }
      return values;
    });
  }

  void
  WriteImage(const std::vector<std::string> & paths,
             unsigned int                     image,
             const io::ImageLayout &          stored,
             unsigned int                     channels,
             const Box &                      piece,
             const Drawing &                  draw)
  {
    if (!paths.empty())
    {
      m_Writer.WriteImage<TValue>(paths[image],
                                  m_Inputs.images[image].Layout().With(channels, m_Inputs.real),
                                  m_Outputs ? m_Outputs->LayoutOf(paths[image]) : stored,
                                  piece,
                                  draw);
    }
  }

  const Arguments & m_Arguments;
  const Inputs &    m_Inputs;
  const Team &      m_Team;
  Console &         m_Console;

  std::optional<Outputs>                                 m_Outputs;
  DictionaryImage::Pointer                               m_Dictionary;
  std::vector<itk::ConvolutionalActivation<MaximumAxes>> m_Table;
  std::vector<typename FileSource<TValue>::Pointer>      m_Sources;
  Writer                                                 m_Writer{ m_Team };
};
} // namespace

void
RunJob(const Arguments & arguments, const Team & team, Console & console)
{
  // The solver has its own threads, and ITK's default threader would start an idle pool.
  itk::MultiThreaderBase::SetGlobalDefaultThreader(itk::MultiThreaderBase::ThreaderEnum::Platform);
  // The console gives the filter's warning, on one line.
  itk::Object::GlobalWarningDisplayOff();

  std::optional<Inputs> inputs;
  team.Together([&] { CheckMemory(arguments, inputs.emplace(arguments), team); });
  RequireSameFiles(arguments, team);
  if (inputs->real == io::Component::DOUBLE)
  {
    Job<double>(arguments, *inputs, team, console).Run();
  }
  else
  {
    Job<float>(arguments, *inputs, team, console).Run();
  }
}
} // namespace dicodile::cli
