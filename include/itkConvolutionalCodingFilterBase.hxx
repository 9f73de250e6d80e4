#ifndef itkConvolutionalCodingFilterBase_hxx
#define itkConvolutionalCodingFilterBase_hxx

namespace itk
{
template <typename TInputImage, typename TOutputImage>
dicodile::Problem
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::StateProblem(bool solving) const
{
  dicodile::Problem problem = Superclass::StateProblem(solving);
  if (m_Piece)
  {
    problem.options.As<dicodile::CodingOptions>().piece = DiCoDiLeDetail::ToBox(*m_Piece, *this->GetInput());
  }
  return problem;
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
  switch ((index - FirstSlot) % Slots)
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
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::MakeOutputsFor(unsigned int images)
{
  for (auto index = this->GetNumberOfIndexedOutputs(); index < FirstSlot + images * Slots; ++index)
  {
    this->SetNthOutput(index, Self::MakeOutput(index));
  }
  Superclass::MakeOutputsFor(images);
}

template <typename TInputImage, typename TOutputImage>
DataObject *
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetSlot(unsigned int image, Slot slot)
{
  this->RequireInput(image);
  return this->ProcessObject::GetOutput(FirstSlot + image * Slots + slot);
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GenerateOutputInformation()
{
  Superclass::GenerateOutputInformation();
  const int atoms = this->CountAtoms();
  for (unsigned int image = 0; image < this->GetNumberOfIndexedInputs(); ++image)
  {
    DiCoDiLeDetail::Describe(*this->GetCodesOutput(image), *this->GetInput(image), atoms);
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::Draw(DataObject * output)
{
  for (unsigned int image = 0; image < this->m_Result->CountImages(); ++image)
  {
    if (output == this->GetCodesOutput(image))
    {
      return this->DrawPicture(dicodile::Picture::Codes, image, *this->GetCodesOutput(image));
    }
    if (output == this->GetActivationsOutput(image))
    {
      ActivationListType & list = this->GetActivationsOutput(image)->Get();
      list.clear();
      for (const auto & [centre, atom, value] : this->GetSolution()->Table(image))
      {
        list.push_back({ DiCoDiLeDetail::ToRegion({ centre, centre }, *this->GetInput(image)).GetIndex(),
                         static_cast<unsigned int>(atom),
                         value });
      }
      return;
    }
  }
  Superclass::Draw(output);
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  if (m_Piece)
  {
    os << indent << "Piece: " << m_Piece->GetIndex() << ' ' << m_Piece->GetSize() << '\n';
  }
}
} // namespace itk

#endif
