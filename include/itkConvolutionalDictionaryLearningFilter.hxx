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
  problem.options.As<dicodile::LearningOptions>().atomSize = DiCoDiLeDetail::ToCoreIndex<ImageDimension>(m_AtomSize, 1);
  return problem;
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
  size[ImageDimension] = problem.CountAtoms();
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
