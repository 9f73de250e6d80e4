#ifndef itkConvolutionalSparseCodingImageFilter_hxx
#define itkConvolutionalSparseCodingImageFilter_hxx

namespace itk
{
template <typename TInputImage, typename TDictionaryImage>
ConvolutionalSparseCodingImageFilter<TInputImage, TDictionaryImage>::ConvolutionalSparseCodingImageFilter()
{
  this->AddRequiredInputName("Dictionary");
}

template <typename TInputImage, typename TDictionaryImage>
void
ConvolutionalSparseCodingImageFilter<TInputImage, TDictionaryImage>::SetInitialActivations(
  const ActivationListType & activations)
{
  if (m_InitialActivations != activations)
  {
    m_InitialActivations = activations;
    this->Modified();
  }
}

template <typename TInputImage, typename TDictionaryImage>
void
ConvolutionalSparseCodingImageFilter<TInputImage, TDictionaryImage>::VerifyInputInformation() const
{
  if (this->GetNumberOfIndexedInputs() > 1)
  {
    itkExceptionMacro("coding takes one image");
  }
  DiCoDiLeDetail::VerifyDictionary(*this->GetDictionary(), this->GetInput()->GetNumberOfComponentsPerPixel());
}

template <typename TInputImage, typename TDictionaryImage>
unsigned int
ConvolutionalSparseCodingImageFilter<TInputImage, TDictionaryImage>::CountAtoms() const
{
  return DiCoDiLeDetail::CountAtoms(*this->GetDictionary());
}

template <typename TInputImage, typename TDictionaryImage>
dicodile::Index
ConvolutionalSparseCodingImageFilter<TInputImage, TDictionaryImage>::GetCoreAtomSize() const
{
  if (this->GetDictionary() == nullptr)
  {
    itkExceptionMacro("the dictionary is not set");
  }
  return DiCoDiLeDetail::AtomSizeOf(*this->GetDictionary());
}

template <typename TInputImage, typename TDictionaryImage>
auto
ConvolutionalSparseCodingImageFilter<TInputImage, TDictionaryImage>::CallSolver(
  const std::vector<dicodile::ImageView> & images,
  const dicodile::CodingOptions &          options,
  const dicodile::Team &                   team) -> Solution
{
  Solution solution;
  solution.dictionary = DiCoDiLeDetail::ToDictionary(*this->GetDictionary());

  const auto                        start = this->GetInput()->GetLargestPossibleRegion().GetIndex();
  const dicodile::Index             half = DiCoDiLeDetail::HalfOf(solution.dictionary.atomSize);
  std::vector<dicodile::Activation> warmStart;
  warmStart.reserve(m_InitialActivations.size());
  for (const auto & activation : m_InitialActivations)
  {
    const auto centre = DiCoDiLeDetail::ToCoreIndex<TInputImage::ImageDimension>(activation.centre - start, 0);
    warmStart.push_back({ dicodile::Subtract(centre, half), static_cast<int>(activation.atom), activation.value });
  }

  solution.result = dicodile::Encode(images.front(), solution.dictionary, options, warmStart, team);
  solution.imageEnds = { solution.result.activations.size() };
  return solution;
}

template <typename TInputImage, typename TDictionaryImage>
void
ConvolutionalSparseCodingImageFilter<TInputImage, TDictionaryImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "InitialActivations: " << m_InitialActivations.size() << '\n';
}
} // namespace itk

#endif
