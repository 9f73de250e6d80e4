#ifndef itkConvolutionalCodingFilterBaseOutputs_hxx
#define itkConvolutionalCodingFilterBaseOutputs_hxx

// The outputs, and how they are drawn from the sparse code.
namespace itk
{
template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetCodesOutput(unsigned int image) -> CodeImageType *
{
  return static_cast<CodeImageType *>(this->GetSlot(image, CodesSlot));
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetReconstructionOutput(unsigned int image)
  -> ReconstructionImageType *
{
  return static_cast<ReconstructionImageType *>(this->GetSlot(image, ReconstructionSlot));
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetActivationsOutput(unsigned int image)
  -> ActivationListObjectType *
{
  return static_cast<ActivationListObjectType *>(this->GetSlot(image, ActivationsSlot));
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetCodes(unsigned int image) -> CodeImageType *
{
  return this->UpdateOwnPiece(this->GetCodesOutput(image));
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetReconstruction(unsigned int image)
  -> ReconstructionImageType *
{
  return this->UpdateOwnPiece(this->GetReconstructionOutput(image));
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetActivations(unsigned int image)
  -> const ActivationListType &
{
  return this->UpdateOwnPiece(this->GetActivationsOutput(image))->Get();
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
DataObject::Pointer
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::MakeOutput(
  ProcessObject::DataObjectPointerArraySizeType index)
{
  if (index == 0)
  {
    return TOutputImage::New().GetPointer();
  }
  switch ((index - FirstSlot) % SlotsPerImage)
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
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::MakeOutputsFor(std::size_t images)
{
  for (auto index = this->GetNumberOfIndexedOutputs(); index < FirstSlot + images * SlotsPerImage; ++index)
  {
    this->SetNthOutput(index, Self::MakeOutput(index));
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
  return this->ProcessObject::GetOutput(FirstSlot + image * SlotsPerImage + slot);
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::Draw(DataObject * output)
{
  if (output->GetSourceOutputIndex() >= FirstSlot + m_SolvedCodes.size() * SlotsPerImage)
  {
    itkExceptionMacro("there is no input image for this output");
  }
  for (unsigned int image = 0; image < m_SolvedCodes.size(); ++image)
  {
    if (output == this->GetCodesOutput(image))
    {
      this->DrawCodes(
        m_SolvedCodes[image], this->RegionToDraw(*this->GetCodesOutput(image), image), *this->GetCodesOutput(image));
    }
    else if (output == this->GetReconstructionOutput(image))
    {
      ReconstructionImageType & sum = *this->GetReconstructionOutput(image);
      const PieceType           region = this->RegionToDraw(sum, image);
      const dicodile::Box       box = DiCoDiLeDetail::ToBox(region, sum.GetLargestPossibleRegion().GetIndex());
      if (!m_Images[image].KnowsBackgroundOf(box))
      {
        itkExceptionMacro("with a high-pass, a rank can reconstruct only its own piece, even with Gather on; request "
                          "part of GetPiece()");
      }
      DiCoDiLeDetail::DrawReconstruction(m_SolvedDictionary, m_SolvedCodes[image], region, sum);
      m_Images[image].AddBackground(box, DiCoDiLeDetail::Components(sum));
    }
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::DrawCodes(
  const std::vector<dicodile::Activation> & activations,
  const PieceType &                         region,
  CodeImageType &                           codes) const
{
  RealType * values = DiCoDiLeDetail::Allocate(codes, region);
  std::fill_n(values, DiCoDiLeDetail::CountComponents(codes), RealType{});
  const dicodile::Index half = DiCoDiLeDetail::HalfOf(m_SolvedDictionary.atomSize);
  const dicodile::Box   box = DiCoDiLeDetail::ToBox(region, codes.GetLargestPossibleRegion().GetIndex());
  for (const dicodile::Activation & activation : activations)
  {
    const dicodile::Index centre = dicodile::Add(activation.corner, half);
    if (box.Contains(centre))
    {
      values[box.Offset(centre) * m_SolvedDictionary.atoms + activation.atom] = static_cast<RealType>(activation.value);
    }
  }
}
} // namespace itk

#endif
