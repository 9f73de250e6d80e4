#ifndef itkConvolutionalPanelFilterBase_hxx
#define itkConvolutionalPanelFilterBase_hxx

namespace itk
{
template <typename TInputImage>
dicodile::Problem
ConvolutionalPanelFilterBase<TInputImage>::StateProblem(bool solving) const
{
  using DiCoDiLeDetail::RasterBeside;
  const TInputImage & input = *this->GetInput();
  dicodile::Problem   problem;
  problem.inputs.push_back({ DiCoDiLeDetail::RasterOf(&input, m_Streams),
                             RasterBeside(input, this->GetMask(), "mask", 0, m_Streams),
                             RasterBeside(input, this->GetVariance(), "variance", 0, m_Streams) });
  problem.dictionary = DiCoDiLeDetail::ToDictionary(this->GetDictionary(), solving);
  problem.outputBytes = m_OutputBytes;
  problem.outputAdvice = "call Solve(), or stream the output";
  problem.team = this->GetTeam();
  problem.options = m_Options;
  problem.options.mostThreads =
    std::min(DiCoDiLeDetail::CountAllowedThreads(), static_cast<int>(this->GetNumberOfWorkUnits()));
  return problem;
}

template <typename TInputImage>
dicodile::PanelShare
ConvolutionalPanelFilterBase<TInputImage>::GetShare() const
{
  return DiCoDiLeDetail::WithItkExceptions([&] { return this->ShareOf(this->StateProblem(false)); });
}

template <typename TInputImage>
void
ConvolutionalPanelFilterBase<TInputImage>::VerifyInputInformation() const
{
  this->GetShare();
}

template <typename TInputImage>
void
ConvolutionalPanelFilterBase<TInputImage>::UpdateOutputInformation()
{
  DiCoDiLeDetail::InformTogether(*this, this->GetTeam(), [&] { Superclass::UpdateOutputInformation(); });
}

template <typename TInputImage>
void
ConvolutionalPanelFilterBase<TInputImage>::GenerateOutputInformation()
{
  DiCoDiLeDetail::Describe(*this->GetOutput(), *this->GetInput(), this->GetInput()->GetNumberOfComponentsPerPixel());
}

template <typename TInputImage>
void
ConvolutionalPanelFilterBase<TInputImage>::GenerateInputRequestedRegion()
{
  // All of a dictionary is wanted, where the superclass would ask for the output's region.
  this->ProcessObject::GenerateInputRequestedRegion(); // NOLINT(bugprone-parent-virtual-call)
  if (m_SolveTime.GetMTime() <= this->GetOutput()->GetPipelineMTime())
  {
    m_Streams = true;
    m_Streams = DiCoDiLeDetail::WithItkExceptions([&] { return this->StateProblem(false).IsShortOfMemory(); });
  }
  const dicodile::Box needed = DiCoDiLeDetail::FirstRequest(this->GetShare().needed, m_Streams);
  for (const auto & input : this->GetInputs())
  {
    // The dictionary has another dimension.
    DiCoDiLeDetail::Request<ImageDimension>(needed,
                                            { dynamic_cast<const ImageBase<ImageDimension> *>(input.GetPointer()) });
  }
}

template <typename TInputImage>
void
ConvolutionalPanelFilterBase<TInputImage>::UpdateOutputData(DataObject * output)
{
  if (m_SolveTime.GetMTime() <= this->GetOutput()->GetPipelineMTime())
  {
    m_Outcome.reset();
    m_OutputBytes = output != nullptr ? DiCoDiLeDetail::CountBytes(*this->GetOutput(), this->GetPiece()) : 0;
    DiCoDiLeDetail::WithItkExceptions([&] {
      this->GetTeam().Together([&] { static_cast<void>(this->StateProblem(false).PlanMemory(this->GetShare().load)); });
    });
    for (const auto & input : this->GetInputs())
    {
      DiCoDiLeDetail::WithItkExceptions(
        [&] { this->GetTeam().Together([&] { DiCoDiLeDetail::UpdateRequested(input); }); });
    }
    DiCoDiLeDetail::ResetOnFailure(*this, [&] { Superclass::UpdateOutputData(output); });
    // Only the answer is there yet, and no region of it.
    this->GetOutput()->ReleaseData();
  }
  if (output != nullptr)
  {
    this->Draw(dicodile::Picture::Reconstruction, *this->GetOutput());
    this->GetOutput()->DataHasBeenGenerated();
  }
}

template <typename TInputImage>
void
ConvolutionalPanelFilterBase<TInputImage>::GenerateData()
{
  dicodile::Problem problem = this->StateProblem(true);
  problem.options.observer = [this](const dicodile::Progress & progress) {
    this->UpdateProgress(static_cast<float>(progress.fraction));
    return !this->GetAbortGenerateData();
  };
  m_Outcome = DiCoDiLeDetail::WithItkExceptions([&] { return this->Run(problem); });
  if (m_Outcome->observerError)
  {
    std::rethrow_exception(m_Outcome->observerError);
  }
  if (m_Outcome->result.ending == dicodile::Ending::Aborted)
  {
    throw ProcessAborted(__FILE__, __LINE__);
  }
  m_SolveTime.Modified();
  if (!this->GetWarning().empty())
  {
    itkWarningMacro(<< this->GetWarning());
  }
  this->UpdateProgress(1);
}

template <typename TInputImage>
void
ConvolutionalPanelFilterBase<TInputImage>::Draw(dicodile::Picture picture, ReconstructionImageType & image)
{
  const dicodile::Box box = DiCoDiLeDetail::ToBox(image.GetRequestedRegion(), image);
  if (!m_Outcome->Drawable(picture).Encloses(box))
  {
    itkExceptionMacro(
      "the requested region reaches outside this rank's piece; turn Gather on, or request part of GetPiece()");
  }
  if (m_Outcome->ReadsInputFor(picture))
  {
    // The input may have been released since the solve.
    this->GenerateInputRequestedRegion();
    DiCoDiLeDetail::UpdateRequested(this->ProcessObject::GetPrimaryInput());
  }
  auto * values = DiCoDiLeDetail::Allocate(image, image.GetRequestedRegion());
  DiCoDiLeDetail::ResetOnFailure(
    *this, [&] { DiCoDiLeDetail::WithItkExceptions([&] { m_Outcome->Draw(picture, box, values); }); });
  // Drawing may have read other regions of the inputs, which is no change.
  m_SolveTime.Modified();
}

template <typename TInputImage>
void
ConvolutionalPanelFilterBase<TInputImage>::Solve()
{
  ReconstructionImageType & output = *this->GetOutput();
  output.UpdateOutputInformation();
  if (m_SolveTime.GetMTime() <= output.GetPipelineMTime())
  {
    this->PropagateRequestedRegion(&output);
    this->UpdateOutputData(nullptr);
  }
}

template <typename TInputImage>
auto
ConvolutionalPanelFilterBase<TInputImage>::GetResidual() -> typename ReconstructionImageType::Pointer
{
  this->Solve();
  const auto image = ReconstructionImageType::New();
  DiCoDiLeDetail::Describe(*image, *this->GetInput(), this->GetInput()->GetNumberOfComponentsPerPixel());
  image->SetRequestedRegion(DiCoDiLeDetail::ToRegion(m_Outcome->piece, *image));
  this->Draw(dicodile::Picture::Residual, *image);
  return image;
}

template <typename TInputImage>
void
ConvolutionalPanelFilterBase<TInputImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  for (const dicodile::Option & option : dicodile::Option::All())
  {
    if ((option.scope & this->GetScope()) != 0)
    {
      os << indent << dicodile::InCamelCase(option.name) << ": " << option.TextIn(m_Options) << '\n';
    }
  }
  os << indent << "Alone: " << (m_Alone ? "On" : "Off") << '\n';
  os << indent << "Last run:\n";
  for (const dicodile::Figure & figure : m_Outcome ? m_Outcome->Report() : std::vector<dicodile::Figure>())
  {
    os << indent.GetNextIndent() << dicodile::InCamelCase(figure.name) << ": " << figure.Text() << '\n';
  }
}
} // namespace itk

#endif
