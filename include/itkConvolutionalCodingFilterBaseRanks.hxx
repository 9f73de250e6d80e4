#ifndef itkConvolutionalCodingFilterBaseRanks_hxx
#define itkConvolutionalCodingFilterBaseRanks_hxx

// How the pipeline's regions map to the ranks.
namespace itk
{
template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetCommunicator(int communicator)
{
  if (m_Communicator != communicator)
  {
    m_Communicator = communicator;
    this->Modified();
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetPiece(const PieceType & piece)
{
  if (m_Piece != piece)
  {
    m_Piece = piece;
    this->Modified();
  }
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetPiece(unsigned int image) const -> PieceType
{
  if (this->GetInput(image) == nullptr)
  {
    itkExceptionMacro("there is no input image " << image);
  }
  return DiCoDiLeDetail::ToRegion(this->GetShares()[image].piece,
                                  this->GetInput(image)->GetLargestPossibleRegion().GetIndex());
}

template <typename TInputImage, typename TOutputImage>
dicodile::Team
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetTeam() const
{
  return DiCoDiLeDetail::WithItkExceptions([&] {
    return m_Alone          ? dicodile::Team()
           : m_Communicator ? dicodile::Team::Of(*m_Communicator)
                            : dicodile::Team::Launched();
  });
}

template <typename TInputImage, typename TOutputImage>
std::optional<dicodile::Box>
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetOwnPiece() const
{
  if (!m_Piece)
  {
    return {};
  }
  return DiCoDiLeDetail::ToBox(*m_Piece, this->GetInput()->GetLargestPossibleRegion().GetIndex());
}

template <typename TInputImage, typename TOutputImage>
std::vector<dicodile::Share>
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetShares() const
{
  std::vector<dicodile::Index> sizes;
  sizes.reserve(this->GetNumberOfIndexedInputs());
  for (unsigned int image = 0; image < this->GetNumberOfIndexedInputs(); ++image)
  {
    sizes.push_back(
      DiCoDiLeDetail::ToCoreIndex<ImageDimension>(this->GetInput(image)->GetLargestPossibleRegion().GetSize(), 1));
  }
  return DiCoDiLeDetail::WithItkExceptions(
    [&] { return dicodile::SharesOf(sizes, this->GetCoreAtomSize(), this->GetTeam(), this->GetOwnPiece()); });
}

template <typename TInputImage, typename TOutputImage>
dicodile::Box
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::WithMargin(const dicodile::Share & share,
                                                                     unsigned int            image) const
{
  const double sigma = this->GetHighPass();
  if (sigma == 0 || share.needed.Empty())
  {
    return share.needed;
  }
  const auto size =
    DiCoDiLeDetail::ToCoreIndex<ImageDimension>(this->GetInput(image)->GetLargestPossibleRegion().GetSize(), 1);
  const int radius = dicodile::BlurRadius(size, sigma);
  return share.needed.Grown({ radius, radius, radius }, { radius, radius, radius }).Intersection({ {}, size });
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::Together(const std::function<void()> & step) const
{
  DiCoDiLeDetail::WithItkExceptions([&] { this->GetTeam().Together(step); });
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GenerateInputRequestedRegion()
{
  for (const auto & input : this->GetInputs())
  {
    if (input)
    {
      input->SetRequestedRegionToLargestPossibleRegion();
    }
  }
  // Every activation depends on every pixel, so the request follows the rank and not the output.
  const std::vector<dicodile::Share> shares = this->GetShares();
  for (unsigned int image = 0; image < shares.size(); ++image)
  {
    auto * input = const_cast<TInputImage *>(this->GetInput(image));
    // Many filters cannot take an empty request.
    const dicodile::Box needed =
      shares[image].needed.Empty() ? dicodile::Box{ {}, { 1, 1, 1 } } : this->WithMargin(shares[image], image);
    if (input->GetLargestPossibleRegion().GetNumberOfPixels() > 0)
    {
      input->SetRequestedRegion(DiCoDiLeDetail::ToRegion(needed, input->GetLargestPossibleRegion().GetIndex()));
    }
    if (auto * mask = const_cast<MaskImageType *>(this->GetMask(image)))
    {
      mask->SetRequestedRegion(input->GetRequestedRegion());
    }
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::VerifyWorkload() const
{
  using Component = DiCoDiLeDetail::Component<TInputImage>;
  const auto         channels = static_cast<int>(this->GetInput()->GetNumberOfComponentsPerPixel());
  dicodile::Workload workload{ this->GetCoreAtomSize(), static_cast<int>(this->CountAtoms()), channels, FirstSlot > 0 };
  for (unsigned int image = 0; image < this->GetNumberOfIndexedInputs(); ++image)
  {
    const bool   converts = !std::is_same_v<Component, float> || this->GetMask(image) != nullptr;
    const int    copies = this->GetHighPass() != 0 ? 2 : static_cast<int>(converts);
    const double pixels = DiCoDiLeDetail::CountPixels(this->GetInput(image)->GetRequestedRegion());
    workload.imageBytes += pixels * channels * (sizeof(Component) + copies * sizeof(float));
    if (const auto * codes = dynamic_cast<const CodeImageType *>(m_RequestedOutput); codes != nullptr && image == 0)
    {
      workload.imageBytes += std::min(pixels, DiCoDiLeDetail::CountPixels(codes->GetRequestedRegion())) *
                             codes->GetNumberOfComponentsPerPixel() * sizeof(RealType);
    }
  }
  dicodile::CheckWorkload(workload);
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::RegionToDraw(const ImageBase<ImageDimension> & output,
                                                                       unsigned int image) const -> PieceType
{
  const PieceType & own = m_SolvedRegions[image];
  const PieceType & requested = output.GetRequestedRegion();
  if (&output == m_WantedAsPiece && requested == output.GetLargestPossibleRegion())
  {
    return own;
  }
  if (own.GetNumberOfPixels() == 0 || !own.IsInside(requested))
  {
    itkExceptionMacro(
      "the requested region reaches outside this rank's piece; turn Gather on, or request part of GetPiece()");
  }
  return requested;
}
} // namespace itk

#endif
