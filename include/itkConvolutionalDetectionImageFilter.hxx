#ifndef itkConvolutionalDetectionImageFilter_hxx
#define itkConvolutionalDetectionImageFilter_hxx

namespace itk
{
template <typename TInputImage>
dicodile::Problem
ConvolutionalDetectionImageFilter<TInputImage>::StateProblem(bool solving) const
{
  dicodile::Problem problem = Superclass::StateProblem(solving);
  problem.task = dicodile::Task::Detect;
  problem.inputs.front().quality =
    DiCoDiLeDetail::RasterBeside(*this->GetInput(), this->GetQuality(), "quality image", 0, this->m_Streams);
  problem.options.atomSize =
    m_AtomSize == AtomSizeType{} ? dicodile::Index{} : DiCoDiLeDetail::ToCoreIndex<ImageDimension>(m_AtomSize, 1);
  return problem;
}

template <typename TInputImage>
std::vector<dicodile::Column>
ConvolutionalDetectionImageFilter<TInputImage>::GetCatalogue()
{
  dicodile::Detection shifted = this->GetDetection();
  const TInputImage & input = *this->GetInput();
  const auto &        start = input.GetLargestPossibleRegion().GetIndex();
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
  const dicodile::Dictionary & patterns = this->GetDetection().patterns;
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
} // namespace itk

#endif
