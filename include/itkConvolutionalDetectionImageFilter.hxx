#ifndef itkConvolutionalDetectionImageFilter_hxx
#define itkConvolutionalDetectionImageFilter_hxx

namespace itk
{
template <typename TInputImage>
ConvolutionalDetectionImageFilter<TInputImage>::ConvolutionalDetectionImageFilter()
  : Superclass(dicodile::Task::Detect)
{
  this->SetOutput("Catalogue", Self::MakeOutput("Catalogue"));
}

template <typename TInputImage>
DataObject::Pointer
ConvolutionalDetectionImageFilter<TInputImage>::MakeOutput(const ProcessObject::DataObjectIdentifierType & name)
{
  return name == "Catalogue" ? CatalogueObjectType::New().GetPointer() : Superclass::MakeOutput(name);
}

template <typename TInputImage>
std::vector<const ImageBase<TInputImage::ImageDimension> *>
ConvolutionalDetectionImageFilter<TInputImage>::GetInputsOnGridOf(unsigned int image) const
{
  auto inputs = Superclass::GetInputsOnGridOf(image);
  inputs.push_back(this->GetAnyQuality());
  return inputs;
}

template <typename TInputImage>
template <typename TPixel, typename... TOthers>
std::optional<dicodile::Raster>
ConvolutionalDetectionImageFilter<TInputImage>::RasterOfQuality() const
{
  if (const auto * quality = dynamic_cast<const Image<TPixel, ImageDimension> *>(this->GetAnyQuality()))
  {
    return this->RasterBeside(0, quality, "quality image");
  }
  if constexpr (sizeof...(TOthers) > 0)
  {
    return this->RasterOfQuality<TOthers...>();
  }
  itkExceptionMacro("the quality image must be an itk::Image of whole or real numbers");
}

template <typename TInputImage>
dicodile::Problem
ConvolutionalDetectionImageFilter<TInputImage>::StateProblem(bool solving) const
{
  dicodile::Problem problem = Superclass::StateProblem(solving);
  if (this->GetAnyQuality() != nullptr)
  {
    problem.inputs.front().quality = this->RasterOfQuality<unsigned char,
                                                           signed char,
                                                           char,
                                                           unsigned short,
                                                           short,
                                                           unsigned int,
                                                           int,
                                                           unsigned long,
                                                           long,
                                                           unsigned long long,
                                                           long long,
                                                           float,
                                                           double>();
  }
  // The key is FITSImageIO::CardsKey. The filters do not depend on the readers.
  ExposeMetaData(this->GetInput()->GetMetaDataDictionary(), "FITS_Cards", problem.fitsCards);
  problem.options.As<dicodile::DetectOptions>().atomSize =
    m_AtomSize == AtomSizeType{} ? dicodile::Index{} : DiCoDiLeDetail::ToCoreIndex<ImageDimension>(m_AtomSize, 1);
  return problem;
}

template <typename TInputImage>
std::vector<dicodile::Column>
ConvolutionalDetectionImageFilter<TInputImage>::ListColumns() const
{
  const TInputImage & input = *this->GetInput();
  return static_cast<const dicodile::Detection &>(*this->m_Result)
    .Catalogue(ImageDimension,
               DiCoDiLeDetail::PlacementOf(input),
               DiCoDiLeDetail::ToCoreIndex<ImageDimension>(input.GetLargestPossibleRegion().GetIndex(), 0));
}

template <typename TInputImage>
void
ConvolutionalDetectionImageFilter<TInputImage>::Draw(DataObject * output)
{
  if (output != this->GetCatalogueOutput())
  {
    return Superclass::Draw(output);
  }
  CatalogueType & catalogue = this->GetCatalogueOutput()->Get();
  catalogue.clear();
  for (dicodile::Column & column : this->ListColumns())
  {
    catalogue[column.name] = std::move(column.values);
  }
}

template <typename TInputImage>
std::vector<std::string>
ConvolutionalDetectionImageFilter<TInputImage>::GetColumnNames()
{
  this->Solve();
  std::vector<std::string> names;
  for (const dicodile::Column & column : this->ListColumns())
  {
    names.push_back(column.name);
  }
  return names;
}

template <typename TInputImage>
std::vector<double>
ConvolutionalDetectionImageFilter<TInputImage>::GetColumn(const std::string & name)
{
  this->GetCatalogueOutput()->Update();
  const CatalogueType & catalogue = this->GetCatalogueOutput()->Get();
  if (catalogue.count(name) == 0)
  {
    itkExceptionMacro("the catalogue has no column " << name);
  }
  return catalogue.at(name);
}

template <typename TInputImage>
auto
ConvolutionalDetectionImageFilter<TInputImage>::GetPatterns() -> typename DictionaryImageType::Pointer
{
  const dicodile::Dictionary & patterns = this->GetDetection().dictionary;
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
