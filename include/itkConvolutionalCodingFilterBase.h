#ifndef itkConvolutionalCodingFilterBase_h
#define itkConvolutionalCodingFilterBase_h

#include "dicodile/Solution.h"
#include "itkConvolutionalActivation.h"
#include "itkConvolutionalFilterBase.h"
#include "itkSimpleDataObjectDecorator.h"

namespace itk
{
/** \class ConvolutionalCodingFilterBase
 * \brief The parameters and outputs that coding and learning share.
 *
 * The filter keeps the sparse code. Beside its reconstruction and its residual, each input image has two more outputs:
 * its codes and its activations. Under MPI a rank holds only its own piece of them, unless Gather is on.
 *
 * \ingroup DiCoDiLe
 */
template <typename TInputImage, typename TOutputImage>
class ITK_TEMPLATE_EXPORT ConvolutionalCodingFilterBase : public ConvolutionalFilterBase<TInputImage, TOutputImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalCodingFilterBase);

  using Self = ConvolutionalCodingFilterBase;
  using Superclass = ConvolutionalFilterBase<TInputImage, TOutputImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkOverrideGetNameOfClassMacro(ConvolutionalCodingFilterBase);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;

  using CodeImageType = DiCoDiLeDetail::CodesFor<TInputImage>;
  using ReconstructionImageType = typename Superclass::ReconstructionImageType;
  using ActivationType = ConvolutionalActivation<ImageDimension>;
  using ActivationListType = std::vector<ActivationType>;
  using ActivationListObjectType = SimpleDataObjectDecorator<ActivationListType>;
  using PieceType = typename Superclass::PieceType;

  /** Lambda as a fraction of lambda max; 0.1 by default. Undoes SetLambda and SetSignificance. */
  void
  SetRegularization(double regularization)
  {
    this->Change(this->Coding().regularization, regularization);
    this->ChangePenalty({}, {});
  }
  virtual double
  GetRegularization() const
  {
    return this->Coding().regularization;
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
    return this->Coding().lambda.value_or(this->m_Summary.certificate.lambda);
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
    return this->Coding().significance.value_or(0);
  }

  /** Takes off a Gaussian blur of this many pixels first; 0 for none. By default what the dictionary remembers. */
  void
  SetHighPass(double sigma)
  {
    this->Change(this->m_Options.template As<dicodile::HighPassOptions>().highPass, sigma);
    this->SetAutoHighPass(false);
  }
  double
  GetHighPass() const
  {
    return this->m_Options.template As<dicodile::HighPassOptions>().highPass.value_or(
      DiCoDiLeDetail::HighPassOf(this->GetGivenDictionary()));
  }

  /** In place of that sigma: what the dictionary remembers, or else half the atoms' longest side. */
  itkSetGetFlagMacro(AutoHighPass, HighPassOptions, autoHighPass);

  /** None, or one for each atom, which multiplies its lambda. */
  itkSetGetOptionMacro(LambdaWeights, const std::vector<double> &, CodingOptions, lambdaWeights);
  /** At the end, fits the activations' values again without the penalty. The cost and the gap are those before. */
  itkSetGetFlagMacro(Refit, CodingOptions, refit);
  /** The largest violation, as a fraction of lambda, at which coding ends; 0.01 by default. */
  itkSetGetOptionMacro(Tolerance, double, CodingOptions, tolerance);
  /** Allows no negative activation. */
  itkSetGetFlagMacro(Positive, CodingOptions, positive);
  /** Lets atoms cross the edge: any pixel can be a centre, and what falls outside does not count. */
  itkSetGetFlagMacro(Overhang, CodingOptions, overhang);
  /** Weights each channel by the inverse variance of its estimated noise, which GetChannelNoise then gives. */
  itkSetGetFlagMacro(WeighChannels, CodingOptions, weighChannels);
  /** Seconds after which the filter returns what it has, with a warning. */
  itkSetGetOptionMacro(TimeLimit, double, CodingOptions, timeLimit);
  /** Gives every rank all the activations, so that it can draw any part of the outputs. */
  itkSetGetFlagMacro(Gather, RunOptions, gather);
  /** Seconds; 60 by default. */
  itkSetGetOptionMacro(CheckpointInterval, double, CodingOptions, checkpointInterval);

  /** A file to resume from if it exists, and to save to at intervals, on abort and at the end. */
  virtual void
  SetCheckpoint(const std::string & path)
  {
    this->Change(this->Coding().checkpoint, path);
  }
  virtual void
  SetCheckpoint(const char * path)
  {
    this->SetCheckpoint(std::string(path != nullptr ? path : ""));
  }
  virtual const char *
  GetCheckpoint() const
  {
    return this->Coding().checkpoint.c_str();
  }

  /** The pixels that this rank owns, in place of the filter's own grid. The ranks' pieces tile the one input; some may
   * be empty. A piece owns the activations centred in it. */
  void
  SetPiece(const PieceType & piece)
  {
    this->Change(m_Piece, piece);
  }

  /** Outputs to connect to a pipeline. The images hold no pixels until something updates them. */
  CodeImageType *
  GetCodesOutput(unsigned int image = 0)
  {
    return static_cast<CodeImageType *>(this->GetSlot(image, CodesSlot));
  }
  ReconstructionImageType *
  GetReconstructionOutput(unsigned int image = 0) override
  {
    return static_cast<ReconstructionImageType *>(this->GetSlot(image, ReconstructionSlot));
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
  GetResidual(unsigned int image = 0)
  {
    return this->UpdateOwnPiece(this->GetResidualOutput(image));
  }
  const ActivationListType &
  GetActivations(unsigned int image = 0)
  {
    return this->UpdateOwnPiece(this->GetActivationsOutput(image))->Get();
  }

  /** Of the last run, or during an IterationEvent of the run so far. */
  itkGetResultMacro(NumberOfActivations, SizeValueType, activationCount);
  /** After a refit, the violation of least squares among the activations. */
  itkGetResultMacro(RefitViolation, double, certificate.refitViolation);
  /** The noise's standard deviation, if lambda came from it. */
  itkGetResultMacro(Noise, double, certificate.noise);
  itkGetResultMacro(ChannelNoise, const std::vector<double> &, certificate.channelNoise);
  /** The lambda at and above which the code is empty. */
  itkGetResultMacro(LambdaMax, double, certificate.lambdaMax);

protected:
  explicit ConvolutionalCodingFilterBase(dicodile::Task task)
    : Superclass(task)
  {
    Self::MakeOutputsFor(1);
  }
  ~ConvolutionalCodingFilterBase() override = default;

  /** May be null. */
  virtual const DataObject *
  GetGivenDictionary() const = 0;

  /** How many the outputs have. */
  virtual int
  CountAtoms() const
  {
    return this->StateProblem(false).CountAtoms();
  }

  /** Null unless a run has ended. */
  const dicodile::Solution *
  GetSolution() const
  {
    return static_cast<const dicodile::Solution *>(this->m_Result.get());
  }

  dicodile::Problem
  StateProblem(bool solving) const override;
  void
  Draw(DataObject * output) override;
  void
  MakeOutputsFor(unsigned int images) override;
  using Superclass::MakeOutput;
  DataObject::Pointer
  MakeOutput(ProcessObject::DataObjectPointerArraySizeType index) override;
  void
  GenerateOutputInformation() override;
  void
  PrintSelf(std::ostream & os, Indent indent) const override;

private:
  /** Each image's numbered outputs, which follow the primary output if that is a dictionary. */
  enum Slot : std::uint8_t
  {
    CodesSlot,
    ReconstructionSlot,
    ActivationsSlot,
    Slots
  };
  static constexpr unsigned int FirstSlot = TOutputImage::ImageDimension == ImageDimension ? 0 : 1;

  dicodile::CodingOptions &
  Coding()
  {
    return this->m_Options.template As<dicodile::CodingOptions>();
  }
  const dicodile::CodingOptions &
  Coding() const
  {
    return this->m_Options.template As<dicodile::CodingOptions>();
  }

  void
  ChangePenalty(std::optional<double> lambda, std::optional<double> significance)
  {
    this->Change(this->Coding().lambda, lambda);
    this->Change(this->Coding().significance, significance);
  }

  DataObject *
  GetSlot(unsigned int image, Slot slot);

  std::optional<PieceType> m_Piece;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalCodingFilterBase.hxx"
#endif

#endif
