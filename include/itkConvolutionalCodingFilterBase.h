#ifndef itkConvolutionalCodingFilterBase_h
#define itkConvolutionalCodingFilterBase_h

#include "itkConvolutionalActivation.h"
#include "itkDiCoDiLeAdaptors.h"
#include "itkDiCoDiLeCompatibility.h"
#include "itkDiCoDiLeMacros.h"
#include "itkImageToImageFilter.h"
#include "itkSimpleDataObjectDecorator.h"

namespace itk
{
/** \class ConvolutionalCodingFilterBase
 * \brief The parameters, outputs and certificate that coding and learning share.
 *
 * The filter solves once and keeps the sparse code. Each input image has four outputs: its codes, its reconstruction,
 * its residual and its activations. The images are allocated and drawn only when the pipeline asks for them, and only
 * over the requested region.
 *
 * Under MPI the ranks solve together, so every rank must update the filter. Each owns a piece of the input, asks
 * upstream only for that piece and a halo, and holds only that piece of the outputs unless Gather is on.
 *
 * \ingroup DiCoDiLe
 */
template <typename TInputImage, typename TOutputImage>
class ITK_TEMPLATE_EXPORT ConvolutionalCodingFilterBase : public ImageToImageFilter<TInputImage, TOutputImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalCodingFilterBase);

  using Self = ConvolutionalCodingFilterBase;
  using Superclass = ImageToImageFilter<TInputImage, TOutputImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkOverrideGetNameOfClassMacro(ConvolutionalCodingFilterBase);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;

  using RealType = DiCoDiLeDetail::Real<TInputImage>;
  using CodeImageType = DiCoDiLeDetail::CodesFor<TInputImage>;
  using ReconstructionImageType = DiCoDiLeDetail::ImageLike<TInputImage, RealType, ImageDimension>;
  using ActivationType = ConvolutionalActivation<ImageDimension>;
  using ActivationListType = std::vector<ActivationType>;
  using ActivationListObjectType = SimpleDataObjectDecorator<ActivationListType>;
  using PieceType = typename TInputImage::RegionType;
  using MaskImageType = Image<unsigned char, ImageDimension>;
  using VarianceImageType = ReconstructionImageType;
  using EndingEnum = dicodile::Ending;

  /** Lambda as a fraction of lambda max; 0.1 by default. Undoes SetLambda and SetSignificance. */
  void
  SetRegularization(double regularization)
  {
    this->Change(m_Options.regularization, regularization);
    this->ChangePenalty({}, {});
  }
  virtual double
  GetRegularization() const
  {
    return m_Options.regularization;
  }

  /** Lambda itself, in place of the regularization. Unless it is set, Get gives what the last run derived. */
  void
  SetLambda(double lambda)
  {
    this->ChangePenalty(lambda, {});
  }
  double
  GetLambda() const
  {
    return m_Options.lambda.value_or(m_Solution.result.certificate.lambda);
  }

  /** Lambda in standard deviations of the estimated noise's correlation with an atom; 0 unless it comes from that. */
  void
  SetSignificance(double significance)
  {
    this->ChangePenalty({}, significance);
  }
  double
  GetSignificance() const
  {
    return m_Options.significance.value_or(0);
  }

  /** Takes off a Gaussian blur of this many pixels first; 0 for none. By default what the dictionary remembers. */
  void
  SetHighPass(double sigma)
  {
    this->Change(m_Options.highPass, sigma);
    this->SetAutoHighPass(false);
  }
  double
  GetHighPass() const
  {
    return m_Options.highPass.value_or(DiCoDiLeDetail::HighPassOf(this->GetGivenDictionary()));
  }

  /** In place of that sigma: what the dictionary remembers, or else half the atoms' longest side. */
  itkSetGetFlagMacro(AutoHighPass, autoHighPass);

  /** None, or one for each atom, which multiplies its lambda. */
  itkSetGetOptionMacro(LambdaWeights, const std::vector<double> &, lambdaWeights);
  /** At the end, fits the activations' values again without the penalty. The cost and the gap are those before. */
  itkSetGetFlagMacro(Refit, refit);
  /** The largest violation, as a fraction of lambda, at which coding ends; 0.01 by default. */
  itkSetGetOptionMacro(Tolerance, double, tolerance);
  /** Allows no negative activation. */
  itkSetGetFlagMacro(Positive, positive);
  /** Lets atoms cross the edge: any pixel can be a centre, and what falls outside does not count. */
  itkSetGetFlagMacro(Overhang, overhang);
  /** Weights each channel by the inverse variance of its estimated noise, which GetChannelNoise then gives. */
  itkSetGetFlagMacro(WeighChannels, weighChannels);
  /** What the variance image holds: "variance", the default, "error" (its root) or "weight" (its inverse). */
  itkSetGetOptionMacro(VarianceKind, const std::string &, varianceKind);
  /** Seconds after which the filter returns what it has, with a warning. */
  itkSetGetOptionMacro(TimeLimit, double, timeLimit);
  /** Gives every rank all the activations, so that it can draw any part of the outputs. */
  itkSetGetFlagMacro(Gather, gather);
  /** Seconds; 60 by default. */
  itkSetGetOptionMacro(CheckpointInterval, double, checkpointInterval);

  /** Bounds the process's peak resident memory: "400M", or bytes. Then, or if the input would not fit the machine,
   * upstream is asked for one region at a time, from the solver's threads in turn. */
  itkSetGetOptionMacro(Memory, const std::string &, memory);
  void
  SetMemory(double bytes)
  {
    this->SetMemory(dicodile::Figure{ {}, bytes }.Text());
  }

  /** A file to resume from if it exists, and to save to at intervals, on abort and at the end. */
  itkSetStringMacro(Checkpoint);
  itkGetStringMacro(Checkpoint);

  /** Threads in each process. The default, 0, takes the free cores, up to ITK's global default. */
  virtual void
  SetThreads(int threads)
  {
    this->Change(m_Options.threads, threads);
    this->Change(m_ThreadsAreWorkUnits, false);
  }
  virtual int
  GetThreads() const
  {
    return m_Options.threads;
  }

  /** Also sets the threads, but to no more than the free cores. */
  void
  SetNumberOfWorkUnits(ThreadIdType workUnits) override
  {
    Superclass::SetNumberOfWorkUnits(workUnits);
    this->Change(m_Options.threads, static_cast<int>(this->GetNumberOfWorkUnits()));
    this->Change(m_ThreadsAreWorkUnits, true);
  }

  /** Zero where an input's pixel is missing. It has that input's largest possible region. */
  void
  SetMask(const MaskImageType * mask, unsigned int image = 0)
  {
    this->ProcessObject::SetInput(NameOf("Mask", image), const_cast<MaskImageType *>(mask));
  }
  const MaskImageType *
  GetMask(unsigned int image = 0) const
  {
    return static_cast<const MaskImageType *>(this->ProcessObject::GetInput(NameOf("Mask", image)));
  }

  /** Weights each pixel of an input by the inverse of this. Where it is not positive and finite, the pixel is missing.
   */
  void
  SetVariance(const VarianceImageType * variance, unsigned int image = 0)
  {
    this->ProcessObject::SetInput(NameOf("Variance", image), const_cast<VarianceImageType *>(variance));
  }
  const VarianceImageType *
  GetVariance(unsigned int image = 0) const
  {
    return static_cast<const VarianceImageType *>(this->ProcessObject::GetInput(NameOf("Variance", image)));
  }

  /** The ranks that solve together, as MPI_Comm_c2f returns them. Without one, a program that has started MPI itself
   * solves alone. One that has not, under a launcher, uses all ranks. */
  void
  SetCommunicator(int communicator)
  {
    this->Change(m_Communicator, communicator);
  }

  /** Solves in this process alone, whatever launched it. */
  itkSetMacro(Alone, bool);
  itkGetConstMacro(Alone, bool);
  itkBooleanMacro(Alone);

  /** The pixels that this rank owns, in place of the filter's own grid. The ranks' pieces tile the one input; some may
   * be empty. A piece owns the activations centred in it. Get needs the output information to be up to date. */
  void
  SetPiece(const PieceType & piece)
  {
    this->Change(m_Piece, piece);
  }
  PieceType
  GetPiece(unsigned int image = 0) const;

  /** Solves, if anything has changed, and allocates no image. */
  void
  Solve()
  {
    this->GetActivationsOutput()->Update();
  }

  /** Outputs to connect to a pipeline. The images hold no pixels until something updates them. */
  CodeImageType *
  GetCodesOutput(unsigned int image = 0)
  {
    return static_cast<CodeImageType *>(this->GetSlot(image, CodesSlot));
  }
  ReconstructionImageType *
  GetReconstructionOutput(unsigned int image = 0)
  {
    return static_cast<ReconstructionImageType *>(this->GetSlot(image, ReconstructionSlot));
  }
  ReconstructionImageType *
  GetResidualOutput(unsigned int image = 0)
  {
    return static_cast<ReconstructionImageType *>(this->GetSlot(image, ResidualSlot));
  }
  ActivationListObjectType *
  GetActivationsOutput(unsigned int image = 0)
  {
    return static_cast<ActivationListObjectType *>(this->GetSlot(image, ActivationsSlot));
  }

  /** The same outputs, brought up to date over all that this rank has. Activations are sorted by z, y, x and atom. */
  CodeImageType *
  GetCodes(unsigned int image = 0)
  {
    return this->UpdateOwnPiece(this->GetCodesOutput(image));
  }
  ReconstructionImageType *
  GetReconstruction(unsigned int image = 0)
  {
    return this->UpdateOwnPiece(this->GetReconstructionOutput(image));
  }
  ReconstructionImageType *
  GetResidual(unsigned int image = 0)
  {
    return this->UpdateOwnPiece(this->GetResidualOutput(image));
  }
  const ActivationListType &
  GetActivations(unsigned int image = 0)
  {
    return this->UpdateOwnPiece(this->GetActivationsOutput(image))->Get();
  }

  /** These five describe the last run, or during an IterationEvent the run so far. */
  itkGetResultMacro(ElapsedIterations, int, iterations);
  itkGetResultMacro(NumberOfActivations, SizeValueType, activationCount);
  itkGetResultMacro(Cost, double, certificate.cost);
  /** The cost is within this fraction of the best that any code reaches with these atoms. */
  itkGetResultMacro(DualityGap, double, certificate.dualityGap);
  /** What the tolerance bounds. */
  itkGetResultMacro(Violation, double, certificate.violation);

  /** After a refit, the violation of least squares among the activations. */
  itkGetResultMacro(RefitViolation, double, certificate.refitViolation);
  /** The noise's standard deviation, if lambda came from it. */
  itkGetResultMacro(Noise, double, certificate.noise);
  itkGetResultMacro(ChannelNoise, const std::vector<double> &, certificate.channelNoise);
  /** The lambda at and above which the code is empty. */
  itkGetResultMacro(LambdaMax, double, certificate.lambdaMax);
  itkGetResultMacro(Converged, bool, certificate.converged);
  itkGetResultMacro(Ending, EndingEnum, ending);
  /** Why the code is empty or did not converge; otherwise empty. */
  itkGetResultMacro(Warning, const std::string &, warning);
  /** Threads over all ranks. */
  itkGetResultMacro(Workers, int, workers);
  itkGetResultMacro(Seconds, double, seconds);

  /** On ranks, these two fill this rank's piece of the primary output. */
  void
  Update() override
  {
    this->UpdateOwnPiece(this->GetOutput(), false);
  }
  void
  UpdateLargestPossibleRegion() override
  {
    this->UpdateOwnPiece(this->GetOutput());
  }

  void
  UpdateOutputInformation() override;
  void
  PropagateRequestedRegion(DataObject * output) override;
  void
  UpdateOutputData(DataObject * output) override;

protected:
  ConvolutionalCodingFilterBase() { this->MakeOutputsFor(1); }
  ~ConvolutionalCodingFilterBase() override = default;

  /** What the inputs and the parameters state. It has the dictionary's values only if `solving`. */
  virtual dicodile::Problem
  StateProblem(bool solving) const;

  /** May be null. */
  virtual const DataObject *
  GetGivenDictionary() const = 0;

  /** Fills an output from the kept solution. */
  virtual void
  Draw(DataObject * output);

  template <typename TMember, typename TValue>
  void
  Change(TMember & member, const TValue & value)
  {
    if (member != value)
    {
      member = value;
      this->Modified();
    }
  }

  DataObject::Pointer
  MakeOutput(ProcessObject::DataObjectPointerArraySizeType index) override;
  /** ITK asks by name for the successor of a disconnected output. */
  DataObject::Pointer
  MakeOutput(const ProcessObject::DataObjectIdentifierType & name) override;

  /** A dictionary does not share the image's geometry. */
  void
  VerifyInputInformation() const override;
  void
  GenerateOutputInformation() override;
  /** The outputs are drawn one at a time, so a request for one says nothing about the others. */
  void
  GenerateOutputRequestedRegion(DataObject *) override
  {}
  void
  GenerateInputRequestedRegion() override;
  void
  GenerateData() override;
  void
  PrintSelf(std::ostream & os, Indent indent) const override;

  dicodile::Options  m_Options;
  dicodile::Solution m_Solution;

private:
  /** Each image's outputs. The first three have numbers, which follow the primary output if that is a dictionary. */
  enum Slot : std::uint8_t
  {
    CodesSlot,
    ReconstructionSlot,
    ActivationsSlot,
    ResidualSlot,
    NumberedSlots = ResidualSlot
  };
  static constexpr unsigned int FirstSlot = TOutputImage::ImageDimension == ImageDimension ? 0 : 1;

  static std::string
  NameOf(const std::string & role, unsigned int image)
  {
    return image == 0 ? role : role + std::to_string(image);
  }

  void
  ChangePenalty(std::optional<double> lambda, std::optional<double> significance)
  {
    this->Change(m_Options.lambda, lambda);
    this->Change(m_Options.significance, significance);
  }

  void
  MakeOutputsFor(unsigned int images);
  DataObject *
  GetSlot(unsigned int image, Slot slot);
  /** Updates an output, taking a request for everything as one for this rank's piece. */
  template <typename TOutput>
  TOutput *
  UpdateOwnPiece(TOutput * output, bool whole = true);
  template <typename TImage>
  void
  DrawPicture(dicodile::Picture picture, unsigned int image, TImage & output);
  dicodile::Team
  GetTeam() const;
  /** Collective. Runs `step`, and if it fails on any rank throws an ITK exception on all. */
  void
  Together(const std::function<void()> & step) const;

  std::string              m_Checkpoint;
  bool                     m_ThreadsAreWorkUnits{ false };
  bool                     m_Alone{ false };
  bool                     m_Streams{ false };
  double                   m_OutputBytes{ 0 };
  std::optional<int>       m_Communicator;
  std::optional<PieceType> m_Piece;
  TimeStamp                m_SolveTime;
  DataObject *             m_RequestedOutput{ nullptr };
  const DataObject *       m_WantedAsPiece{ nullptr };
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalCodingFilterBase.hxx"
#include "itkConvolutionalCodingFilterBaseOutputs.hxx"
#endif

#endif
