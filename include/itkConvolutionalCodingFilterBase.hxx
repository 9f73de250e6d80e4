#ifndef itkConvolutionalCodingFilterBase_hxx
#define itkConvolutionalCodingFilterBase_hxx

#include <exception>
#include <utility>

// The steps of an update.
namespace itk
{
template <typename TInputImage, typename TOutputImage>
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::ConvolutionalCodingFilterBase()
{
  this->MakeOutputsFor(1);
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::Solve()
{
  this->GetActivationsOutput()->Update();
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::Update()
{
  this->UpdateOwnPiece(this->GetOutput(), false);
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::UpdateLargestPossibleRegion()
{
  this->UpdateOwnPiece(this->GetOutput());
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::UpdateOutputInformation()
{
  // Adding an output modifies the filter, so it must not be left until after the solve.
  this->MakeOutputsFor(this->GetNumberOfIndexedInputs());
  // A reader may fail on this rank alone. The last filter that has ranks tells the others, as they start to update it.
  const bool         tells = this->GetTeam().Size() > 1 && !std::exchange(DiCoDiLeDetail::isFailureShared, true);
  std::exception_ptr failure;
  try
  {
    Superclass::UpdateOutputInformation();
  }
  catch (...)
  {
    failure = std::current_exception();
    // ITK would leave the filter marked as updating, and ignore the next update.
    this->ResetPipeline();
  }
  if (tells)
  {
    DiCoDiLeDetail::isFailureShared = false;
  }
  if (failure && tells)
  {
    this->Together([&] { std::rethrow_exception(failure); });
  }
  if (failure)
  {
    std::rethrow_exception(failure);
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::VerifyPreconditions() const
{
  Superclass::VerifyPreconditions();
  for (unsigned int image = 0; image < this->GetNumberOfIndexedInputs(); ++image)
  {
    if (this->GetInput(image) == nullptr)
    {
      itkExceptionMacro("input image " << image << " is not set");
    }
  }
  DiCoDiLeDetail::VerifyOptions(this->GatherOptions());
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GenerateOutputInformation()
{
  for (unsigned int image = 0; image < this->GetNumberOfIndexedInputs(); ++image)
  {
    const TInputImage & input = *this->GetInput(image);
    if (const double sigma = this->GetHighPass(); sigma != 0)
    {
      const auto size = DiCoDiLeDetail::ToCoreIndex<ImageDimension>(input.GetLargestPossibleRegion().GetSize(), 1);
      DiCoDiLeDetail::WithItkExceptions([&] { dicodile::BlurRadius(size, sigma); });
    }
    if (const MaskImageType * mask = this->GetMask(image);
        mask != nullptr && mask->GetLargestPossibleRegion() != input.GetLargestPossibleRegion())
    {
      itkExceptionMacro("the mask does not have the region of image " << image);
    }
    if (const MaskImageType * mask = this->GetMask(image);
        mask != nullptr &&
        !DiCoDiLeDetail::PlacementOf(input).Overlays(DiCoDiLeDetail::PlacementOf(*mask),
                                                     DiCoDiLeDetail::ToBox(input.GetLargestPossibleRegion(), {}),
                                                     ImageDimension))
    {
      itkExceptionMacro("the mask has another origin, spacing or direction than image " << image);
    }
    DiCoDiLeDetail::Describe(*this->GetCodesOutput(image), input, this->CountAtoms());
    DiCoDiLeDetail::Describe(*this->GetReconstructionOutput(image), input, input.GetNumberOfComponentsPerPixel());
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::UpdateOutputData(DataObject * output)
{
  if (output != nullptr && m_SolveTime.GetMTime() > output->GetPipelineMTime())
  {
    // The superclass would update the inputs and mark the other outputs as changed.
    this->Draw(output);
    output->DataHasBeenGenerated();
    return;
  }
  m_Ending = EndingEnum::NotRun;
  m_Certificate = {};
  m_RequestedOutput = output != nullptr ? output : this->GetPrimaryOutput();
  this->Together([&] { this->VerifyWorkload(); });
  // One at a time, since an input may come from a filter that has ranks too.
  for (const auto & input : this->GetInputs())
  {
    this->Together([&] {
      if (input)
      {
        input->PropagateRequestedRegion();
        input->UpdateOutputData();
      }
    });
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
  this->Keep(this->RunObservedSolver());
  this->Draw(m_RequestedOutput);
  // A dictionary is small, so it is always there after a run.
  if (m_RequestedOutput != this->GetPrimaryOutput() && FirstSlot > 0)
  {
    this->Draw(this->GetPrimaryOutput());
  }
  if (const std::string strays = m_Alone || m_Communicator ? "" : dicodile::Team::ExplainStrays(); !strays.empty())
  {
    itkWarningMacro(<< strays << "; if that is meant, turn Alone on");
  }
  if (!m_Warning.empty())
  {
    itkWarningMacro(<< m_Warning);
  }
  this->UpdateProgress(1);
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::RunObservedSolver() -> Solution
{
  // An observer's exception must not unwind one rank while the others wait for it.
  std::exception_ptr      observerError;
  dicodile::CodingOptions options = this->GatherOptions();
  const auto              announce = [&](float fraction, bool iterated) {
    try
    {
      this->UpdateProgress(fraction);
      if (iterated)
      {
        this->InvokeEvent(IterationEvent());
      }
    }
    catch (...)
    {
      observerError = std::current_exception();
    }
    return !observerError && !this->GetAbortGenerateData();
  };
  options.heartbeat = [&] { return announce(this->GetProgress(), false); };
  options.observer = [&](const dicodile::Progress & progress) {
    m_ElapsedIterations = progress.iteration;
    m_NumberOfActivations = progress.activations;
    m_Certificate.cost = progress.cost;
    m_Certificate.dualityGap = progress.dualityGap;
    m_Certificate.violation = progress.violation;
    return announce(static_cast<float>(progress.fraction), true);
  };

  m_Images.clear();
  std::vector<dicodile::ImageView> images;
  this->Together([&] {
    for (const dicodile::Share & share : this->GetShares())
    {
      const auto image = static_cast<unsigned int>(m_Images.size());
      m_Images.push_back(DiCoDiLeDetail::Prepare(
        *this->GetInput(image), this->GetMask(image), this->WithMargin(share, image), this->GetHighPass()));
      images.push_back(m_Images.back().View());
    }
  });
  Solution solution =
    DiCoDiLeDetail::WithItkExceptions([&] { return this->CallSolver(images, options, this->GetTeam()); });

  m_Ending = solution.result.ending;
  if (observerError)
  {
    std::rethrow_exception(observerError);
  }
  if (m_Ending == EndingEnum::Aborted)
  {
    throw ProcessAborted(__FILE__, __LINE__);
  }
  return solution;
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::Keep(Solution solution)
{
  const dicodile::CodingResult & result = solution.result;
  m_Certificate = result.certificate;
  m_Warning = result.warning;
  m_ElapsedIterations = result.iterations;
  m_NumberOfActivations = result.activationCount;
  m_Workers = result.workers;
  m_Seconds = result.seconds;
  m_SolvedDictionary = std::move(solution.dictionary);
  m_SolvedCodes.clear();
  m_SolvedRegions.clear();
  const std::vector<dicodile::Share> shares = this->GetShares();

  const dicodile::Index half = DiCoDiLeDetail::HalfOf(m_SolvedDictionary.atomSize);
  auto                  first = result.activations.begin();
  for (unsigned int image = 0; image < solution.imageEnds.size(); ++image)
  {
    const auto last = result.activations.begin() + static_cast<std::ptrdiff_t>(solution.imageEnds[image]);
    m_SolvedCodes.emplace_back(first, last);
    m_Images[image].KeepOnlyBackground(this->GetTeam(), shares[image].piece);

    const PieceType   whole = this->GetInput(image)->GetLargestPossibleRegion();
    const PieceType & own =
      m_SolvedRegions.emplace_back(m_Gather ? whole : DiCoDiLeDetail::ToRegion(shares[image].piece, whole.GetIndex()));
    ActivationListType & list = this->GetActivationsOutput(image)->Get();
    list.clear();
    for (const dicodile::Activation & found : m_SolvedCodes.back())
    {
      ActivationType activation{ whole.GetIndex(), static_cast<unsigned int>(found.atom), found.value };
      for (unsigned int axis = 0; axis < ImageDimension; ++axis)
      {
        activation.centre[axis] += found.corner[axis] + half[axis];
      }
      if (own.IsInside(activation.centre))
      {
        list.push_back(activation);
      }
    }
    first = last;
  }
  m_SolveTime.Modified();
}
} // namespace itk

#endif
