#ifndef itkConvolutionalDetectionImageFilter_hxx
#define itkConvolutionalDetectionImageFilter_hxx

namespace itk
{
template <typename TInputImage>
dicodile::Problem
ConvolutionalDetectionImageFilter<TInputImage>::StateProblem(bool solving) const
{
  using DiCoDiLeDetail::RasterBeside;
  const TInputImage & input = *this->GetInput();
  dicodile::Problem   problem;
  problem.task = dicodile::Task::Detect;
  problem.inputs.push_back({ DiCoDiLeDetail::RasterOf(&input),
                             RasterBeside(input, this->GetMask(), "mask", 0),
                             RasterBeside(input, this->GetVariance(), "variance", 0),
                             RasterBeside(input, this->GetQuality(), "quality image", 0) });
  problem.dictionary = DiCoDiLeDetail::ToDictionary(this->GetDictionary(), solving);
  problem.team = this->GetTeam();
  problem.options = m_Options;
  problem.options.atomSize =
    m_AtomSize == AtomSizeType{} ? dicodile::Index{} : DiCoDiLeDetail::ToCoreIndex<ImageDimension>(m_AtomSize, 1);
  problem.options.mostThreads =
    std::min(DiCoDiLeDetail::CountAllowedThreads(), static_cast<int>(this->GetNumberOfWorkUnits()));
  return problem;
}

template <typename TInputImage>
dicodile::Share
ConvolutionalDetectionImageFilter<TInputImage>::GetShare() const
{
  return DiCoDiLeDetail::WithItkExceptions([&] { return dicodile::Detection::ShareOf(this->StateProblem(false)); });
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::VerifyInputInformation() const
{
  this->GetShare();
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::UpdateOutputInformation()
{
  DiCoDiLeDetail::InformTogether(*this, this->GetTeam(), [&] { Superclass::UpdateOutputInformation(); });
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::GenerateOutputInformation()
{
  DiCoDiLeDetail::Describe(*this->GetOutput(), *this->GetInput(), this->GetInput()->GetNumberOfComponentsPerPixel());
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::GenerateInputRequestedRegion()
{
  this->ProcessObject::GenerateInputRequestedRegion();
  DiCoDiLeDetail::Request<ImageDimension>(
    this->GetShare().needed, { this->GetInput(), this->GetMask(), this->GetVariance(), this->GetQuality() });
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::UpdateOutputData(DataObject * output)
{
  if (m_SolveTime.GetMTime() > this->GetOutput()->GetPipelineMTime())
  {
    // Another region of the same answer.
    this->DrawOutput();
    this->GetOutput()->DataHasBeenGenerated();
    return;
  }
  m_Detection = {};
  for (const auto & input : this->GetInputs())
  {
    DiCoDiLeDetail::WithItkExceptions(
      [&] { this->GetTeam().Together([&] { DiCoDiLeDetail::UpdateRequested(input); }); });
  }
  DiCoDiLeDetail::ResetOnFailure(*this, [&] { Superclass::UpdateOutputData(output); });
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::GenerateData()
{
  dicodile::Problem problem = this->StateProblem(true);
  problem.options.observer = [this](const dicodile::Progress & progress) {
    this->UpdateProgress(static_cast<float>(progress.fraction));
    return !this->GetAbortGenerateData();
  };
  m_Detection = DiCoDiLeDetail::WithItkExceptions([&] { return dicodile::Detection(problem); });
  if (m_Detection.observerError)
  {
    std::rethrow_exception(m_Detection.observerError);
  }
  if (m_Detection.result.ending == dicodile::Ending::Aborted)
  {
    throw ProcessAborted(__FILE__, __LINE__);
  }
  m_SolveTime.Modified();
  this->DrawOutput();
  if (!this->GetWarning().empty())
  {
    itkWarningMacro(<< this->GetWarning());
  }
  this->UpdateProgress(1);
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::DrawOutput()
{
  ReconstructionImageType & output = *this->GetOutput();
  m_Detection.Draw(dicodile::Picture::Reconstruction,
                   DiCoDiLeDetail::ToBox(output.GetRequestedRegion(), output),
                   DiCoDiLeDetail::Allocate(output, output.GetRequestedRegion()));
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::Solve()
{
  ReconstructionImageType & output = *this->GetOutput();
  output.UpdateOutputInformation();
  if (m_SolveTime.GetMTime() <= output.GetPipelineMTime())
  {
    output.SetRequestedRegion(DiCoDiLeDetail::ToRegion({ {}, { 1, 1, 1 } }, output));
    output.Update();
    output.SetRequestedRegionToLargestPossibleRegion();
  }
}

template <typename TInputImage>
std::vector<dicodile::Column>
ConvolutionalDetectionImageFilter<TInputImage>::GetCatalogue()
{
  this->Solve();
  const TInputImage & input = *this->GetInput();
  const auto &        start = input.GetLargestPossibleRegion().GetIndex();
  dicodile::Detection shifted = m_Detection;
  for (dicodile::Source & source : shifted.sources)
  {
    for (unsigned int axis = 0; axis < ImageDimension; ++axis)
    {
      source.centre[axis] += static_cast<double>(start[axis]);
    }
  }
  return shifted.Catalogue(ImageDimension, DiCoDiLeDetail::PlacementOf(input));
}

template <typename TInputImage>
std::vector<std::string>
ConvolutionalDetectionImageFilter<TInputImage>::GetColumnNames()
{
  std::vector<std::string> names;
  for (const dicodile::Column & column : this->GetCatalogue())
  {
    names.push_back(column.name);
  }
  return names;
}

template <typename TInputImage>
std::vector<double>
ConvolutionalDetectionImageFilter<TInputImage>::GetColumn(const std::string & name)
{
  for (dicodile::Column & column : this->GetCatalogue())
  {
    if (column.name == name)
    {
      return std::move(column.values);
    }
  }
  itkExceptionMacro("the catalogue has no column " << name);
}

template <typename TInputImage>
auto
ConvolutionalDetectionImageFilter<TInputImage>::GetPatterns() -> typename DictionaryImageType::Pointer
{
  this->Solve();
  const dicodile::Dictionary & patterns = m_Detection.patterns;
  if (patterns.atoms == 0)
  {
    return nullptr;
  }
  const auto                                image = DictionaryImageType::New();
  typename DictionaryImageType::SizeType    size;
  typename DictionaryImageType::SpacingType spacing;
  for (unsigned int axis = 0; axis <= ImageDimension; ++axis)
  {
    size[axis] = axis < ImageDimension ? patterns.atomSize[axis] : patterns.atoms;
    spacing[axis] = axis < ImageDimension ? this->GetInput()->GetSpacing()[axis] : 1;
  }
  image->SetRegions(size);
  image->SetSpacing(spacing);
  image->SetNumberOfComponentsPerPixel(patterns.channels);
  std::copy(patterns.values.begin(),
            patterns.values.end(),
            DiCoDiLeDetail::Allocate(*image, image->GetLargestPossibleRegion()));
  return image;
}

template <typename TInputImage>
auto
ConvolutionalDetectionImageFilter<TInputImage>::GetResidual() -> typename ReconstructionImageType::Pointer
{
  this->Solve();
  // The input may have been released since the solve.
  this->GenerateInputRequestedRegion();
  DiCoDiLeDetail::UpdateRequested(this->ProcessObject::GetPrimaryInput());
  const dicodile::Box piece = this->GetShare().piece;
  const auto          image = ReconstructionImageType::New();
  DiCoDiLeDetail::Describe(*image, *this->GetInput(), this->GetInput()->GetNumberOfComponentsPerPixel());
  image->SetRequestedRegion(DiCoDiLeDetail::ToRegion(piece, *image));
  m_Detection.Draw(dicodile::Picture::Residual, piece, DiCoDiLeDetail::Allocate(*image, image->GetRequestedRegion()));
  return image;
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  for (const dicodile::Option & option : dicodile::Option::All())
  {
    if ((option.scope & dicodile::Option::Detecting) != 0)
    {
      os << indent << dicodile::InCamelCase(option.name) << ": " << option.TextIn(m_Options) << '\n';
    }
  }
  os << indent << "AtomSize: " << m_AtomSize << '\n';
  os << indent << "Alone: " << (m_Alone ? "On" : "Off") << '\n';
  os << indent << "Last run:\n";
  for (const dicodile::Figure & figure : m_Detection.Report())
  {
    os << indent.GetNextIndent() << dicodile::InCamelCase(figure.name) << ": " << figure.Text() << '\n';
  }
}
} // namespace itk

#endif
