#ifndef itkConvolutionalRestorationImageFilter_hxx
#define itkConvolutionalRestorationImageFilter_hxx

namespace itk
{
template <typename TInputImage>
ConvolutionalRestorationImageFilter<TInputImage>::ConvolutionalRestorationImageFilter()
  : Superclass(dicodile::Task::Restore)
{
  this->SetOutput("NoiseMap", Self::MakeOutput("NoiseMap"));
}

template <typename TInputImage>
DataObject::Pointer
ConvolutionalRestorationImageFilter<TInputImage>::MakeOutput(const ProcessObject::DataObjectIdentifierType & name)
{
  return name == "NoiseMap" ? ReconstructionImageType::New().GetPointer() : Superclass::MakeOutput(name);
}

template <typename TInputImage>
std::vector<const ImageBase<TInputImage::ImageDimension> *>
ConvolutionalRestorationImageFilter<TInputImage>::GetInputsOnGridOf(unsigned int image) const
{
  auto inputs = Superclass::GetInputsOnGridOf(image);
  inputs.push_back(this->GetWithin());
  return inputs;
}

template <typename TInputImage>
dicodile::Problem
ConvolutionalRestorationImageFilter<TInputImage>::StateProblem(bool solving) const
{
  dicodile::Problem problem = Superclass::StateProblem(solving);
  problem.inputs.front().within = this->RasterBeside(0, this->GetWithin(), "region to restore");
  return problem;
}

template <typename TInputImage>
void
ConvolutionalRestorationImageFilter<TInputImage>::GenerateOutputInformation()
{
  Superclass::GenerateOutputInformation();
  const TInputImage & input = *this->GetInput();
  DiCoDiLeDetail::Describe(*this->GetNoiseMapOutput(), input, input.GetNumberOfComponentsPerPixel());
}

template <typename TInputImage>
void
ConvolutionalRestorationImageFilter<TInputImage>::Draw(DataObject * output)
{
  if (output != this->GetNoiseMapOutput())
  {
    return Superclass::Draw(output);
  }
  this->DrawPicture(dicodile::Picture::Noise, 0, *this->GetNoiseMapOutput());
}
} // namespace itk

#endif
