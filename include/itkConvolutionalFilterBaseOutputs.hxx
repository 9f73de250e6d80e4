#ifndef itkConvolutionalFilterBaseOutputs_hxx
#define itkConvolutionalFilterBaseOutputs_hxx

// The outputs, and how they are drawn from the result.
namespace itk
{
template <typename TInputImage, typename TOutputImage>
DataObject::Pointer
ConvolutionalFilterBase<TInputImage, TOutputImage>::MakeOutput(const ProcessObject::DataObjectIdentifierType & name)
{
  return name.rfind("Residual", 0) == 0 ? ReconstructionImageType::New().GetPointer()
                                        : this->ProcessObject::MakeOutput(name); // NOLINT(bugprone-parent-virtual-call)
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalFilterBase<TInputImage, TOutputImage>::MakeOutputsFor(unsigned int images)
{
  for (unsigned int image = 0; image < images; ++image)
  {
    if (const std::string name = NameOf("Residual", image); !this->HasOutput(name))
    {
      this->SetOutput(name, Self::MakeOutput(name));
    }
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalFilterBase<TInputImage, TOutputImage>::RequireInput(unsigned int image)
{
  if (image > 0 && image >= this->GetNumberOfIndexedInputs())
  {
    itkExceptionMacro("there is no input image " << image);
  }
  this->MakeOutputsFor(image + 1);
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalFilterBase<TInputImage, TOutputImage>::GetResidualOutput(unsigned int image) -> ReconstructionImageType *
{
  this->RequireInput(image);
  return static_cast<ReconstructionImageType *>(this->ProcessObject::GetOutput(NameOf("Residual", image)));
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalFilterBase<TInputImage, TOutputImage>::GenerateOutputInformation()
{
  for (unsigned int image = 0; image < this->GetNumberOfIndexedInputs(); ++image)
  {
    const TInputImage & input = *this->GetInput(image);
    DiCoDiLeDetail::Describe(*this->GetReconstructionOutput(image), input, input.GetNumberOfComponentsPerPixel());
    DiCoDiLeDetail::Describe(*this->GetResidualOutput(image), input, input.GetNumberOfComponentsPerPixel());
  }
}

template <typename TInputImage, typename TOutputImage>
template <typename TOutput>
TOutput *
ConvolutionalFilterBase<TInputImage, TOutputImage>::UpdateOwnPiece(TOutput * output, bool whole)
{
  if (whole)
  {
    output->UpdateOutputInformation();
    output->SetRequestedRegionToLargestPossibleRegion();
  }
  m_WantedAsPiece = output;
  const std::shared_ptr<void> forget(nullptr, [this](void *) { m_WantedAsPiece = nullptr; });
  output->Update();
  return output;
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalFilterBase<TInputImage, TOutputImage>::Draw(DataObject * output)
{
  for (unsigned int image = 0; image < m_Result->CountImages(); ++image)
  {
    if (output == this->GetReconstructionOutput(image))
    {
      return this->DrawPicture(dicodile::Picture::Reconstruction, image, *this->GetReconstructionOutput(image));
    }
    if (output == this->GetResidualOutput(image))
    {
      return this->DrawPicture(dicodile::Picture::Residual, image, *this->GetResidualOutput(image));
    }
  }
  // The table of an input that has been removed stays empty, unless it is what was asked for.
  if (output == m_RequestedOutput || dynamic_cast<ImageBase<ImageDimension> *>(output) != nullptr)
  {
    itkExceptionMacro("there is no input image for this output");
  }
}

template <typename TInputImage, typename TOutputImage>
template <typename TImage>
void
ConvolutionalFilterBase<TInputImage, TOutputImage>::DrawPicture(dicodile::Picture picture,
                                                                unsigned int      image,
                                                                TImage &          output)
{
  const dicodile::Box drawable = m_Result->Drawable(picture, image);
  dicodile::Box       box = DiCoDiLeDetail::ToBox(output.GetRequestedRegion(), output);
  if (&output == m_WantedAsPiece && output.GetRequestedRegion() == output.GetLargestPossibleRegion() &&
      !drawable.Encloses(box))
  {
    box = m_Result->Known(image);
  }
  if (!drawable.Encloses(box) && m_Result->Known(image).Encloses(box))
  {
    itkExceptionMacro("a residual, or a reconstruction with a high-pass, needs the input, of which a rank has only its "
                      "own piece even with Gather on; request part of GetPiece()");
  }
  if (!drawable.Encloses(box))
  {
    itkExceptionMacro("the requested region reaches outside this rank's piece; "
                      << (m_Options.GetTask() == dicodile::Task::Detect ? "" : "turn Gather on, or ")
                      << "request part of GetPiece()");
  }
  if (m_Result->ReadsInputFor(picture))
  {
    // The input may have been released since the solve.
    this->GenerateInputRequestedRegion();
    DiCoDiLeDetail::UpdateRequested(this->ProcessObject::GetInput(image));
    if (picture == dicodile::Picture::Noise)
    {
      for (const ImageBase<ImageDimension> * input : this->GetInputsOnGridOf(image))
      {
        DiCoDiLeDetail::UpdateRequested(const_cast<ImageBase<ImageDimension> *>(input));
      }
    }
  }
  m_Result->Draw(picture, image, box, DiCoDiLeDetail::Allocate(output, DiCoDiLeDetail::ToRegion(box, output)));
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalFilterBase<TInputImage, TOutputImage>::DrawSafely(const std::function<void()> & step)
{
  DiCoDiLeDetail::ResetOnFailure(*this, [&] { DiCoDiLeDetail::WithItkExceptions(step); });
  // Drawing may have read other regions of the inputs, which is no change.
  m_SolveTime.Modified();
}
} // namespace itk

#endif
