#ifndef itkConvolutionalCodingFilterBase_hxx
#define itkConvolutionalCodingFilterBase_hxx

#include <exception>

// The steps of an update.
namespace itk
{
template <typename TInputImage, typename TOutputImage>
dicodile::Team
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetTeam() const
{
  return DiCoDiLeDetail::TeamFor(m_Alone, m_Communicator);
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::Together(const std::function<void()> & step) const
{
  DiCoDiLeDetail::WithItkExceptions([&] { this->GetTeam().Together(step); });
}

template <typename TInputImage, typename TOutputImage>
dicodile::Problem
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::StateProblem(bool /*solving*/) const
{
  dicodile::Problem problem;
  for (unsigned int image = 0; image < std::max<std::size_t>(1, this->GetNumberOfIndexedInputs()); ++image)
  {
    if (this->GetInput(image) == nullptr)
    {
      itkExceptionMacro("input image " << image << " is not set");
    }
    problem.inputs.push_back(
      { DiCoDiLeDetail::RasterOf(this->GetInput(image), m_Streams),
        DiCoDiLeDetail::RasterBeside(*this->GetInput(image), this->GetMask(image), "mask", image, m_Streams),
        DiCoDiLeDetail::RasterBeside(*this->GetInput(image), this->GetVariance(image), "variance", image, m_Streams) });
  }
  problem.outputBytes = m_OutputBytes;
  problem.outputAdvice = "call Solve(), or stream the output";
  problem.team = this->GetTeam();
  problem.options = m_Options;
  problem.options.checkpoint = m_Checkpoint;
  problem.options.threads = m_ThreadsAreWorkUnits ? 0 : m_Options.threads;
  problem.options.mostThreads = m_ThreadsAreWorkUnits ? m_Options.threads : DiCoDiLeDetail::CountAllowedThreads();
  if (m_Piece)
  {
    problem.options.piece = DiCoDiLeDetail::ToBox(*m_Piece, *this->GetInput());
  }
  return problem;
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetPiece(unsigned int image) const -> PieceType
{
  if (this->GetInput(image) == nullptr)
  {
    itkExceptionMacro("there is no input image " << image);
  }
  this->VerifyInputInformation();
  return DiCoDiLeDetail::WithItkExceptions(
    [&] { return DiCoDiLeDetail::ToRegion(this->StateProblem(false).Shares()[image].piece, *this->GetInput(image)); });
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::UpdateOutputInformation()
{
  // Adding an output modifies the filter, so it must not be left until after the solve.
  this->MakeOutputsFor(this->GetNumberOfIndexedInputs());
  DiCoDiLeDetail::InformTogether(*this, this->GetTeam(), [&] { Superclass::UpdateOutputInformation(); });
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::VerifyInputInformation() const
{
  DiCoDiLeDetail::WithItkExceptions([&] { this->StateProblem(false).Check(); });
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::PropagateRequestedRegion(DataObject * output)
{
  DiCoDiLeDetail::ResetOnFailure(*this, [&] { Superclass::PropagateRequestedRegion(output); });
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GenerateInputRequestedRegion()
{
  // All of a dictionary is wanted, where the superclass would ask for the output's region.
  this->ProcessObject::GenerateInputRequestedRegion(); // NOLINT(bugprone-parent-virtual-call)
  if (m_SolveTime.GetMTime() <= this->GetPrimaryOutput()->GetPipelineMTime())
  {
    m_Streams = true;
    m_Streams = DiCoDiLeDetail::WithItkExceptions([&] { return this->StateProblem(false).IsShortOfMemory(); });
  }
  // Every activation depends on every pixel, so the request follows the rank and not the output.
  const auto shares = DiCoDiLeDetail::WithItkExceptions([&] { return this->StateProblem(false).Shares(); });
  for (unsigned int image = 0; image < shares.size(); ++image)
  {
    DiCoDiLeDetail::Request<ImageDimension>(DiCoDiLeDetail::FirstRequest(shares[image].needed, m_Streams),
                                            { this->GetInput(image), this->GetMask(image), this->GetVariance(image) });
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::UpdateOutputData(DataObject * output)
{
  if (output != nullptr && m_SolveTime.GetMTime() > output->GetPipelineMTime())
  {
    // The superclass would update the inputs and mark the other outputs as changed.
    DiCoDiLeDetail::ResetOnFailure(*this, [&] { DiCoDiLeDetail::WithItkExceptions([&] { this->Draw(output); }); });
    // Drawing may have read other regions of the inputs, which is no change.
    m_SolveTime.Modified();
    output->DataHasBeenGenerated();
    return;
  }
  m_Solution = {};
  m_RequestedOutput = output != nullptr ? output : this->GetPrimaryOutput();
  this->Together([&] {
    const auto * codes = dynamic_cast<const CodeImageType *>(m_RequestedOutput);
    const auto * picture = dynamic_cast<const ReconstructionImageType *>(m_RequestedOutput);
    m_OutputBytes = codes != nullptr     ? DiCoDiLeDetail::CountBytes(*codes, this->GetPiece())
                    : picture != nullptr ? DiCoDiLeDetail::CountBytes(*picture, this->GetPiece())
                                         : 0;
    static_cast<void>(this->StateProblem(false).PlanMemory());
  });
  // One at a time, since an input may come from a filter that has ranks too.
  for (const auto & input : this->GetInputs())
  {
    this->Together([&] { DiCoDiLeDetail::UpdateRequested(input); });
  }
  DiCoDiLeDetail::ResetOnFailure(*this, [&] { Superclass::UpdateOutputData(output); });
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GenerateData()
{
  for (const auto & output : this->GetOutputs())
  {
    output->Initialize();
  }
  dicodile::Problem problem;
  this->Together([&] { problem = this->StateProblem(true); });
  problem.options.heartbeat = [this] {
    this->UpdateProgress(this->GetProgress());
    return !this->GetAbortGenerateData();
  };
  problem.options.observer = [this, &result = m_Solution.result](const dicodile::Progress & progress) {
    result.iterations = progress.iteration;
    result.activationCount = progress.activations;
    result.certificate = { 0, 0, progress.cost, progress.dualityGap, progress.violation };
    this->UpdateProgress(static_cast<float>(progress.fraction));
    this->InvokeEvent(IterationEvent());
    return !this->GetAbortGenerateData();
  };
  m_Solution = DiCoDiLeDetail::WithItkExceptions([&] { return dicodile::Solution(problem); });
  if (m_Solution.observerError)
  {
    std::rethrow_exception(m_Solution.observerError);
  }
  if (this->GetEnding() == EndingEnum::Aborted)
  {
    throw ProcessAborted(__FILE__, __LINE__);
  }

  // The activations and a dictionary are small, so they are always there after a run.
  for (const auto & output : this->GetOutputs())
  {
    if (output == m_RequestedOutput || (dynamic_cast<ImageBase<ImageDimension> *>(output.GetPointer()) == nullptr))
    {
      DiCoDiLeDetail::WithItkExceptions([&] { this->Draw(output); });
    }
  }
  m_SolveTime.Modified();
  if (const std::string strays = m_Alone || m_Communicator ? "" : dicodile::Team::ExplainStrays(); !strays.empty())
  {
    itkWarningMacro(<< strays << "; if that is meant, turn Alone on");
  }
  if (!this->GetWarning().empty())
  {
    itkWarningMacro(<< this->GetWarning());
  }
  this->UpdateProgress(1);
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  dicodile::Options options = m_Options;
  options.checkpoint = m_Checkpoint;
  for (const dicodile::Option & option : dicodile::Option::All())
  {
    if ((option.scope & (FirstSlot > 0 ? dicodile::Option::Learning : dicodile::Option::Encoding)) != 0)
    {
      os << indent << dicodile::InCamelCase(option.name) << ": " << option.TextIn(options) << '\n';
    }
  }
  os << indent << "Alone: " << (m_Alone ? "On" : "Off") << '\n';
  os << indent << "Communicator: " << (m_Communicator ? std::to_string(*m_Communicator) : "(none)") << '\n';
  os << indent << "Gather: " << (m_Options.gather ? "On" : "Off") << '\n';
  if (m_Piece)
  {
    os << indent << "Piece: " << m_Piece->GetIndex() << ' ' << m_Piece->GetSize() << '\n';
  }
  os << indent << "Last run:\n";
  for (const dicodile::Figure & figure : m_Solution.Report())
  {
    os << indent.GetNextIndent() << dicodile::InCamelCase(figure.name) << ": " << figure.Text() << '\n';
  }
}
} // namespace itk

#endif
