#ifndef itkConvolutionalCodingFilterBaseParameters_hxx
#define itkConvolutionalCodingFilterBaseParameters_hxx

// What the user sets.
namespace itk
{
template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetRegularization(double regularization)
{
  if (m_Lambda || m_Significance || m_Regularization != regularization)
  {
    m_Lambda.reset();
    m_Significance.reset();
    m_Regularization = regularization;
    this->Modified();
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetLambda(double lambda)
{
  if (m_Lambda != lambda)
  {
    m_Lambda = lambda;
    m_Significance.reset();
    this->Modified();
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetSignificance(double significance)
{
  if (m_Significance != significance)
  {
    m_Significance = significance;
    m_Lambda.reset();
    this->Modified();
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetLambdaWeights(const std::vector<double> & weights)
{
  if (m_LambdaWeights != weights)
  {
    m_LambdaWeights = weights;
    this->Modified();
  }
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetHighPass(double sigma)
{
  if (m_HighPass != sigma)
  {
    m_HighPass = sigma;
    this->Modified();
  }
}

template <typename TInputImage, typename TOutputImage>
double
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetHighPass() const
{
  const DataObject * dictionary = this->GetGivenDictionary();
  std::string        text;
  if (m_HighPass || dictionary == nullptr ||
      !ExposeMetaData(dictionary->GetMetaDataDictionary(), dicodile::HighPassKey, text))
  {
    return m_HighPass.value_or(0);
  }
  return dicodile::ParseHighPass(text);
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetMask(const MaskImageType * mask, unsigned int image)
{
  this->ProcessObject::SetInput(MaskName(image), const_cast<MaskImageType *>(mask));
}

template <typename TInputImage, typename TOutputImage>
auto
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GetMask(unsigned int image) const -> const MaskImageType *
{
  return static_cast<const MaskImageType *>(this->ProcessObject::GetInput(MaskName(image)));
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetNumberOfWorkUnits(ThreadIdType workUnits)
{
  Superclass::SetNumberOfWorkUnits(workUnits);
  this->SetThreads(static_cast<int>(this->GetNumberOfWorkUnits()));
  m_ThreadsAreWorkUnits = true;
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::SetThreads(int threads)
{
  m_ThreadsAreWorkUnits = false;
  if (std::exchange(m_Threads, threads) != threads)
  {
    this->Modified();
  }
}

template <typename TInputImage, typename TOutputImage>
dicodile::CodingOptions
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::GatherOptions() const
{
  dicodile::CodingOptions options;
  options.regularization = m_Regularization;
  options.lambda = m_Lambda;
  options.significance = m_Significance;
  options.lambdaWeights = m_LambdaWeights;
  options.refit = m_Refit;
  options.tolerance = m_Tolerance;
  options.positive = m_Positive;
  options.timeLimit = m_TimeLimit;
  options.threads = m_ThreadsAreWorkUnits ? 0 : m_Threads;
  options.piece = this->GetOwnPiece();
  options.gather = m_Gather;
  options.checkpoint = m_Checkpoint;
  options.checkpointInterval = m_CheckpointInterval;
  options.mostThreads =
    m_ThreadsAreWorkUnits ? m_Threads : static_cast<int>(MultiThreaderBase::GetGlobalDefaultNumberOfThreads());
  return options;
}

template <typename TInputImage, typename TOutputImage>
void
ConvolutionalCodingFilterBase<TInputImage, TOutputImage>::PrintSelf(std::ostream & os, Indent indent) const
{
  Superclass::PrintSelf(os, indent);
  os << indent << "Regularization: " << m_Regularization << '\n';
  os << indent << "Lambda: " << this->GetLambda() << (m_Lambda ? "" : " (derived)") << '\n';
  os << indent << "Significance: " << this->GetSignificance() << '\n';
  os << indent << "LambdaWeights:";
  for (const double weight : m_LambdaWeights)
  {
    os << ' ' << weight;
  }
  os << '\n';
  os << indent << "HighPass: " << this->GetHighPass() << '\n';
  os << indent << "Refit: " << (m_Refit ? "On" : "Off") << '\n';
  os << indent << "Tolerance: " << m_Tolerance << '\n';
  os << indent << "Positive: " << (m_Positive ? "On" : "Off") << '\n';
  os << indent << "TimeLimit: " << m_TimeLimit << '\n';
  os << indent << "Threads: " << m_Threads << '\n';
  os << indent << "Alone: " << (m_Alone ? "On" : "Off") << '\n';
  os << indent << "Communicator: " << (m_Communicator ? std::to_string(*m_Communicator) : "(none)") << '\n';
  if (m_Piece)
  {
    os << indent << "Piece: " << m_Piece->GetIndex() << ' ' << m_Piece->GetSize() << '\n';
  }
  os << indent << "Gather: " << (m_Gather ? "On" : "Off") << '\n';
  os << indent << "Checkpoint: " << m_Checkpoint << '\n';
  os << indent << "CheckpointInterval: " << m_CheckpointInterval << '\n';
  os << indent << "LambdaMax: " << m_Certificate.lambdaMax << '\n';
  os << indent << "Cost: " << m_Certificate.cost << '\n';
  os << indent << "DualityGap: " << m_Certificate.dualityGap << '\n';
  os << indent << "Violation: " << m_Certificate.violation << '\n';
  os << indent << "RefitViolation: " << m_Certificate.refitViolation << '\n';
  os << indent << "Noise: " << m_Certificate.noise << '\n';
  os << indent << "Converged: " << (m_Certificate.converged ? "Yes" : "No") << '\n';
  os << indent << "Ending: " << dicodile::NameOf(m_Ending) << '\n';
  os << indent << "Warning: " << m_Warning << '\n';
  os << indent << "ElapsedIterations: " << m_ElapsedIterations << '\n';
  os << indent << "NumberOfActivations: " << m_NumberOfActivations << '\n';
  os << indent << "Workers: " << m_Workers << '\n';
  os << indent << "Seconds: " << m_Seconds << '\n';
}
} // namespace itk

#endif
