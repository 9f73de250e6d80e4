#ifndef itkConvolutionalReconstructionImageFilter_hxx
#define itkConvolutionalReconstructionImageFilter_hxx

namespace itk
{
template <typename TCodeImage, typename TDictionaryImage>
ConvolutionalReconstructionImageFilter<TCodeImage, TDictionaryImage>::ConvolutionalReconstructionImageFilter()
{
  this->AddRequiredInputName("Dictionary");
}

template <typename TCodeImage, typename TDictionaryImage>
void
ConvolutionalReconstructionImageFilter<TCodeImage, TDictionaryImage>::VerifyInputInformation() const
{
  const dicodile::Dictionary dictionary = *DiCoDiLeDetail::ToDictionary(this->GetDictionary(), false);
  if (dictionary.atoms == 0 || dictionary.ValuesPerAtom() == 0)
  {
    itkExceptionMacro("the dictionary is empty");
  }
  if (const auto components = static_cast<int>(this->GetInput()->GetNumberOfComponentsPerPixel());
      components != dictionary.atoms)
  {
    itkExceptionMacro("the codes have " << components << " components but the dictionary has " << dictionary.atoms
                                        << " atoms");
  }
}

template <typename TCodeImage, typename TDictionaryImage>
void
ConvolutionalReconstructionImageFilter<TCodeImage, TDictionaryImage>::GenerateOutputInformation()
{
  DiCoDiLeDetail::Describe(
    *this->GetOutput(), *this->GetInput(), this->GetDictionary()->GetNumberOfComponentsPerPixel());
}

template <typename TCodeImage, typename TDictionaryImage>
void
ConvolutionalReconstructionImageFilter<TCodeImage, TDictionaryImage>::GenerateInputRequestedRegion()
{
  auto * codes = const_cast<TCodeImage *>(this->GetInput());
  auto * dictionary = const_cast<TDictionaryImage *>(this->GetDictionary());
  dictionary->SetRequestedRegionToLargestPossibleRegion();

  typename TCodeImage::SizeType radius;
  for (unsigned int axis = 0; axis < ImageDimension; ++axis)
  {
    radius[axis] = dictionary->GetLargestPossibleRegion().GetSize(axis) / 2;
  }
  auto region = this->GetOutput()->GetRequestedRegion();
  region.PadByRadius(radius);
  region.Crop(codes->GetLargestPossibleRegion());
  codes->SetRequestedRegion(region);
}

template <typename TCodeImage, typename TDictionaryImage>
void
ConvolutionalReconstructionImageFilter<TCodeImage, TDictionaryImage>::GenerateData()
{
  const TCodeImage &         codes = *this->GetInput();
  const dicodile::Dictionary dictionary = *DiCoDiLeDetail::ToDictionary(this->GetDictionary(), true);
  const dicodile::Box        buffered = DiCoDiLeDetail::ToBox(codes.GetBufferedRegion(), codes);

  std::vector<dicodile::Activation> activations;
  dicodile::ForEachIndex(DiCoDiLeDetail::ToBox(codes.GetRequestedRegion(), codes), [&](const dicodile::Index & centre) {
    const auto * values = DiCoDiLeDetail::Components(codes) + buffered.Offset(centre) * dictionary.atoms;
    for (int atom = 0; atom < dictionary.atoms; ++atom)
    {
      if (values[atom] != 0)
      {
        activations.push_back(
          { dicodile::Subtract(centre, dictionary.Half()), atom, static_cast<double>(values[atom]) });
      }
    }
  });
  const auto & region = this->GetOutput()->GetRequestedRegion();
  dicodile::Reconstruct(dictionary,
                        activations,
                        DiCoDiLeDetail::ToBox(region, codes),
                        DiCoDiLeDetail::Allocate(*this->GetOutput(), region));
  this->UpdateProgress(1);
}
} // namespace itk

#endif
