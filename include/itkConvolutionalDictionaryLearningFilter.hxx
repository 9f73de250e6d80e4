#ifndef itkConvolutionalDictionaryLearningFilter_hxx
#define itkConvolutionalDictionaryLearningFilter_hxx

namespace itk
{
template <typename TInputImage>
ConvolutionalDictionaryLearningFilter<TInputImage>::ConvolutionalDictionaryLearningFilter()
  : Superclass(dicodile::Task::Learn)
{
  this->AddOptionalInputName("InitialDictionary");
  m_AtomSize.Fill(dicodile::AtomSizeFor(DiCoDiLeDetail::ToCoreIndex<ImageDimension>(SizeType::Filled(2), 1))[0]);
}

template <typename TInputImage>
dicodile::Problem
ConvolutionalDictionaryLearningFilter<TInputImage>::StateProblem(bool solving) const
{
  dicodile::Problem problem = Superclass::StateProblem(solving);
  problem.dictionary = DiCoDiLeDetail::ToDictionary(this->GetInitialDictionary(), solving);
  auto & options = problem.options.As<dicodile::LearningOptions>();
  options.atomSize = DiCoDiLeDetail::ToCoreIndex<ImageDimension>(m_AtomSize, 1);
  if (options.discover && options.atoms == 0)
  {
    options.atoms.reset();
  }
  return problem;
}

template <typename TInputImage>
int
ConvolutionalDictionaryLearningFilter<TInputImage>::CountAtoms() const
{
  // A result that is out of date is replaced before the information pass ends.
  return this->GetDiscover() && this->m_Result ? std::max(1, this->m_Result->dictionary.atoms)
                                               : Superclass::CountAtoms();
}

template <typename TInputImage>
void
ConvolutionalDictionaryLearningFilter<TInputImage>::UpdateOutputInformation()
{
  Superclass::UpdateOutputInformation();
  // Filters downstream plan by the number of atoms. Solve() itself starts with this pass.
  if (this->GetDiscover() && !std::exchange(m_SolvesToInform, true))
  {
    const std::shared_ptr<void> reset(nullptr, [this](void *) { m_SolvesToInform = false; });
    this->Solve();
  }
}

template <typename TInputImage>
auto
ConvolutionalDictionaryLearningFilter<TInputImage>::GetGallery() -> typename GalleryImageType::Pointer
{
  this->Solve();
  const dicodile::Gallery gallery =
    DiCoDiLeDetail::WithItkExceptions([&] { return this->GetSolution()->DrawGallery(); });
  auto picture = GalleryImageType::New();
  picture->SetRegions(
    Size<2>{ { static_cast<SizeValueType>(gallery.size[0]), static_cast<SizeValueType>(gallery.size[1]) } });
  picture->SetVectorLength(3);
  picture->Allocate();
  std::copy(gallery.colours.begin(), gallery.colours.end(), picture->GetBufferPointer());
  return picture;
}

template <typename TInputImage>
void
ConvolutionalDictionaryLearningFilter<TInputImage>::GenerateOutputInformation()
{
  Superclass::GenerateOutputInformation();

  const dicodile::Problem                   problem = this->StateProblem(false);
  typename DictionaryImageType::SizeType    size;
  typename DictionaryImageType::SpacingType spacing;
  for (unsigned int axis = 0; axis < ImageDimension; ++axis)
  {
    size[axis] = problem.AtomSize()[axis];
    spacing[axis] = this->GetInput()->GetSpacing()[axis];
  }
  size[ImageDimension] = this->CountAtoms();
  spacing[ImageDimension] = 1;

  DictionaryImageType & dictionary = *this->GetOutput();
  dictionary.SetLargestPossibleRegion(typename DictionaryImageType::RegionType(size));
  dictionary.SetSpacing(spacing);
  dictionary.SetNumberOfComponentsPerPixel(this->GetInput()->GetNumberOfComponentsPerPixel());
  dictionary.GetMetaDataDictionary().Erase(dicodile::HighPassKey);
  if (const double sigma = this->StateProblem(false).HighPass(); sigma != 0)
  {
    EncapsulateMetaData(dictionary.GetMetaDataDictionary(), dicodile::HighPassKey, NumberToString<double>()(sigma));
  }
}

template <typename TInputImage>
void
ConvolutionalDictionaryLearningFilter<TInputImage>::EnlargeOutputRequestedRegion(DataObject *)
{
  this->GetOutput()->SetRequestedRegionToLargestPossibleRegion();
}

template <typename TInputImage>
void
ConvolutionalDictionaryLearningFilter<TInputImage>::Draw(DataObject * output)
{
  if (output == this->GetOutput())
  {
    if (this->GetDiscover())
    {
      // Each run draws the dictionary, and only now is the number of atoms known.
      this->GenerateOutputInformation();
    }
    const std::vector<float> & values = this->m_Result->dictionary.values;
    this->GetOutput()->SetRequestedRegionToLargestPossibleRegion();
    std::copy(values.begin(),
              values.end(),
              DiCoDiLeDetail::Allocate(*this->GetOutput(), this->GetOutput()->GetLargestPossibleRegion()));
  }
  else
  {
    Superclass::Draw(output);
  }
}

template <typename TInputImage>
void
ConvolutionalDictionaryLearningFilter<TInputImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "AtomSize: " << m_AtomSize << '\n';
}
} // namespace itk

#endif
