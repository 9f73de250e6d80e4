#ifndef itkConvolutionalCodingFilterBaseOutputs_hxx
#define itkConvolutionalCodingFilterBaseOutputs_hxx

// The outputs, and how they are drawn from the solution.
namespace itk
{
template <typename TInputImage, typename TOutputImage>
DataObject::Pointer
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::MakeOutput(
  ProcessObject::DataObjectPointerArraySizeType index)
{
  if (index == 0)
  {
    return TOutputImage::New().GetPointer();
  }
  switch ((index - FirstSlot) % NumberedSlots)
  {
    case CodesSlot:
      return CodeImageType::New().GetPointer();
    case ReconstructionSlot:
      return ReconstructionImageType::New().GetPointer();
    default:
      return ActivationListObjectType::New().GetPointer();
  }
}

template <typename TInputImage, typename TOutputImage>
DataObject::Pointer
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::MakeOutput(
  const ProcessObject::DataObjectIdentifierType & name)
{
  return name.rfind("Residual", 0) == 0 ? ReconstructionImageType::New().GetPointer()
                                        : this->ProcessObject::MakeOutput(name); // NOLINT(bugprone-parent-virtual-call)
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::MakeOutputsFor(unsigned int images)
{
  for (auto index = this->GetNumberOfIndexedOutputs(); index < FirstSlot + images * NumberedSlots; ++index)
  {
    this->SetNthOutput(index, Self::MakeOutput(index));
    if (const std::string name = NameOf("Residual", (index - FirstSlot) / NumberedSlots); !this->HasOutput(name))
    {
      this->SetOutput(name, Self::MakeOutput(name));
    }
  }
}

template <typename TInputImage, typename TOutputImage>
DataObject *
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetSlot(unsigned int image, Slot slot)
{
  if (image > 0 && image >= this->GetNumberOfIndexedInputs())
  {
    itkExceptionMacro("there is no input image " << image);
  }
  this->MakeOutputsFor(image + 1);
  return slot == ResidualSlot ? this->ProcessObject::GetOutput(NameOf("Residual", image))
                              : this->ProcessObject::GetOutput(FirstSlot + image * NumberedSlots + slot);
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GenerateOutputInformation()
{
  const int atoms = this->StateProblem(false).CountAtoms();
  for (unsigned int image = 0; image < this->GetNumberOfIndexedInputs(); ++image)
  {
    const TInputImage & input = *this->GetInput(image);
    DiCoDiLeDetail::Describe(*this->GetCodesOutput(image), input, atoms);
    DiCoDiLeDetail::Describe(*this->GetReconstructionOutput(image), input, input.GetNumberOfComponentsPerPixel());
    DiCoDiLeDetail::Describe(*this->GetResidualOutput(image), input, input.GetNumberOfComponentsPerPixel());
  }
}

template <typename TInputImage, typename TOutputImage>
template <typename TOutput>
TOutput *
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::UpdateOwnPiece(TOutput * output, bool whole)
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
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::Draw(DataObject * output)
{
  for (unsigned int image = 0; image < m_Solution.CountImages(); ++image)
  {
    if (output == this->GetCodesOutput(image))
    {
      return this->DrawPicture(dicodile::Picture::Codes, image, *this->GetCodesOutput(image));
    }
    if (output == this->GetReconstructionOutput(image))
    {
      return this->DrawPicture(dicodile::Picture::Reconstruction, image, *this->GetReconstructionOutput(image));
    }
    if (output == this->GetResidualOutput(image))
    {
      // The input may have been released since the solve.
      DiCoDiLeDetail::UpdateRequested(this->ProcessObject::GetInput(image));
      return this->DrawPicture(dicodile::Picture::Residual, image, *this->GetResidualOutput(image));
    }
    if (output == this->GetActivationsOutput(image))
    {
      ActivationListType & list = this->GetActivationsOutput(image)->Get();
      list.clear();
      for (const auto & [centre, atom, value] : m_Solution.Table(image))
      {
        list.push_back({ DiCoDiLeDetail::ToRegion({ centre, centre }, *this->GetInput(image)).GetIndex(),
                         static_cast<unsigned int>(atom),
                         value });
      }
      return;
    }
  }
  if (output == m_RequestedOutput || dynamic_cast<ActivationListObjectType *>(output) == nullptr)
  {
    itkExceptionMacro("there is no input image for this output");
  }
}

template <typename TInputImage, typename TOutputImage>
template <typename TImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::DrawPicture(dicodile::Picture picture,
                                                                      unsigned int      image,
                                                                      TImage &          output)
{
  const bool asPiece = &output == m_WantedAsPiece && output.GetRequestedRegion() == output.GetLargestPossibleRegion();
  const dicodile::Box box =
    asPiece ? m_Solution.Known(image) : DiCoDiLeDetail::ToBox(output.GetRequestedRegion(), output);
  if (!m_Solution.Known(image).Encloses(box))
  {
    itkExceptionMacro(
      "the requested region reaches outside this rank's piece; turn Gather on, or request part of GetPiece()");
  }
  if (!m_Solution.Drawable(picture, image).Encloses(box))
  {
    itkExceptionMacro("a residual, or a reconstruction with a high-pass, needs the input, of which a rank has only its "
                      "own piece even with Gather on; request part of GetPiece()");
  }
  m_Solution.Draw(picture, image, box, DiCoDiLeDetail::Allocate(output, DiCoDiLeDetail::ToRegion(box, output)));
}
} // namespace itk

#endif
