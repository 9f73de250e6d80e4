#ifndef itkConvolutionalCodingFilterBase_h
#define itkConvolutionalCodingFilterBase_h

#include "dicodile/Coding.h"
#include "dicodile/Limits.h"
#include "itkConvolutionalActivation.h"
#include "itkDiCoDiLeAdaptors.h"
#include "itkDiCoDiLeCompatibility.h"
#include "itkImageToImageFilter.h"
#include "itkMetaDataObject.h"
#include "itkSimpleDataObjectDecorator.h"

namespace itk
{
/** \class ConvolutionalCodingFilterBase
 * \brief The parameters, outputs and certificate that coding and learning share.
 *
 * The filter solves once and keeps the sparse code. Each input image has three outputs: its codes, its reconstruction
 * and its activations. The two images are allocated and drawn only when the pipeline asks for them, and only over the
 * requested region.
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
  using EndingEnum = dicodile::Ending;

  /** Lambda as a fraction of lambda max; 0.1 by default. Undoes SetLambda and SetSignificance. */
  void
  SetRegularization(double regularization);
  itkGetConstMacro(Regularization, double);

  /** Lambda itself, in place of the regularization. */
  void
  SetLambda(double lambda);

  /** The lambda that was set, or else the one that the last run derived. */
  double
  GetLambda() const
  {
    return m_Lambda.value_or(m_Certificate.lambda);
  }

  /** Lambda in standard deviations of the estimated noise's correlation with an atom, in place of the regularization.
   */
  void
  SetSignificance(double significance);

  /** 0 unless lambda comes from it. */
  double
  GetSignificance() const
  {
    return m_Significance.value_or(0);
  }

  /** None, or one for each atom, which multiplies its lambda. */
  void
  SetLambdaWeights(const std::vector<double> & weights);
  itkGetConstReferenceMacro(LambdaWeights, std::vector<double>);

  /** At the end, fits the activations' values again without the penalty. The cost and the gap describe the code before.
   */
  itkSetMacro(Refit, bool);
  itkGetConstMacro(Refit, bool);
  itkBooleanMacro(Refit);

  /** Takes off a Gaussian blur of this many pixels first, which the reconstruction gets back; 0 for none.
   *
   * By default it is what the dictionary's metadata remembers. */
  void
  SetHighPass(double sigma);
  double
  GetHighPass() const;

  /** Zero where an input's pixel is missing. It has that input's largest possible region. */
  void
  SetMask(const MaskImageType * mask, unsigned int image = 0);
  const MaskImageType *
  GetMask(unsigned int image = 0) const;

  /** The largest violation, as a fraction of lambda, at which coding ends; 0.01 by default. */
  itkSetMacro(Tolerance, double);
  itkGetConstMacro(Tolerance, double);

  /** Allows no negative activation. */
  itkSetMacro(Positive, bool);
  itkGetConstMacro(Positive, bool);
  itkBooleanMacro(Positive);

  /** Seconds after which the filter returns what it has, with a warning. */
  itkSetMacro(TimeLimit, double);
  itkGetConstMacro(TimeLimit, double);

  /** Threads in each process. The default, 0, takes the free cores, or ITK's global default if that was lowered. */
  void
  SetThreads(int threads);
  itkGetConstMacro(Threads, int);

  /** Also sets the threads, but to no more than the free cores. */
  void
  SetNumberOfWorkUnits(ThreadIdType workUnits) override;

  /** The ranks that solve together, as MPI_Comm_c2f returns them.
   *
   * Without one, a program that has started MPI itself solves alone. One that has not, under a launcher, uses all
   * ranks. */
  void
  SetCommunicator(int communicator);

  /** Solves in this process alone, whatever launched it. */
  itkSetMacro(Alone, bool);
  itkGetConstMacro(Alone, bool);
  itkBooleanMacro(Alone);

  /** The pixels that this rank owns, in place of the filter's own grid. The ranks' pieces tile the one input; some may
   * be empty. */
  void
  SetPiece(const PieceType & piece);

  /** This rank's piece of an input, once the output information is up to date. It owns the activations centred in it.
   */
  PieceType
  GetPiece(unsigned int image = 0) const;

  /** Gives every rank all the activations, so that it can draw any part of the outputs. */
  itkSetMacro(Gather, bool);
  itkGetConstMacro(Gather, bool);
  itkBooleanMacro(Gather);

  /** A file to resume from if it exists, and to save to at intervals, on abort and at the end. */
  itkSetStringMacro(Checkpoint);
  itkGetStringMacro(Checkpoint);

  /** Seconds; 60 by default. */
  itkSetMacro(CheckpointInterval, double);
  itkGetConstMacro(CheckpointInterval, double);

  /** Solves, if anything has changed, and allocates neither codes nor reconstruction. */
  void
  Solve();

  /** Outputs to connect to a pipeline. The images hold no pixels until something updates them. */
  CodeImageType *
  GetCodesOutput(unsigned int image = 0);
  ReconstructionImageType *
  GetReconstructionOutput(unsigned int image = 0);
  ActivationListObjectType *
  GetActivationsOutput(unsigned int image = 0);

  /** The same outputs, brought up to date over all that this rank has. Activations are sorted by z, y, x and atom. */
  CodeImageType *
  GetCodes(unsigned int image = 0);
  ReconstructionImageType *
  GetReconstruction(unsigned int image = 0);
  const ActivationListType &
  GetActivations(unsigned int image = 0);

  /** These five describe the last run, or during an IterationEvent the run so far. */
  itkGetConstMacro(ElapsedIterations, int);
  itkGetConstMacro(NumberOfActivations, SizeValueType);

  double
  GetCost() const
  {
    return m_Certificate.cost;
  }

  /** The cost is within this fraction of the best that any code reaches with these atoms. */
  double
  GetDualityGap() const
  {
    return m_Certificate.dualityGap;
  }

  /** What the tolerance bounds. */
  double
  GetViolation() const
  {
    return m_Certificate.violation;
  }

  /** After a refit, the violation of least squares among the activations. */
  double
  GetRefitViolation() const
  {
    return m_Certificate.refitViolation;
  }

  /** The noise's standard deviation, if lambda came from it. */
  double
  GetNoise() const
  {
    return m_Certificate.noise;
  }

  /** The lambda at and above which the code is empty. */
  double
  GetLambdaMax() const
  {
    return m_Certificate.lambdaMax;
  }

  bool
  GetConverged() const
  {
    return m_Certificate.converged;
  }

  itkGetConstMacro(Ending, EndingEnum);
  /** Why the code is empty or did not converge; otherwise empty. */
  itkGetConstReferenceMacro(Warning, std::string);
  /** Threads over all ranks. */
  itkGetConstMacro(Workers, int);
  itkGetConstMacro(Seconds, double);

  /** On ranks, these two fill this rank's piece of the primary output. */
  void
  Update() override;
  void
  UpdateLargestPossibleRegion() override;

  void
  UpdateOutputInformation() override;

  void
  PropagateRequestedRegion(DataObject * output) override
  {
    DiCoDiLeDetail::ResetOnFailure(*this, [&] { Superclass::PropagateRequestedRegion(output); });
  }

  void
  UpdateOutputData(DataObject * output) override;

protected:
  /** The codes of image i are `activations[imageEnds[i - 1]]` up to `activations[imageEnds[i]]`. */
  struct Solution
  {
    dicodile::CodingResult   result;
    dicodile::Dictionary     dictionary;
    std::vector<std::size_t> imageEnds;
  };

  ConvolutionalCodingFilterBase();
  ~ConvolutionalCodingFilterBase() override = default;

  virtual Solution
  CallSolver(const std::vector<dicodile::ImageView> & images,
             const dicodile::CodingOptions &          options,
             const dicodile::Team &                   team) = 0;

  virtual unsigned int
  CountAtoms() const = 0;

  virtual dicodile::Index
  GetCoreAtomSize() const = 0;

  /** May be null. */
  virtual const DataObject *
  GetGivenDictionary() const = 0;

  /** Fills an output from the kept solution. */
  virtual void
  Draw(DataObject * output);

  const dicodile::Dictionary &
  GetSolvedDictionary() const
  {
    return m_SolvedDictionary;
  }

  /** ITK asks by name for the successor of a disconnected output. */
  DataObject::Pointer
  MakeOutput(const ProcessObject::DataObjectIdentifierType & name) override
  {
    return this->ProcessObject::MakeOutput(name);
  }
  DataObject::Pointer
  MakeOutput(ProcessObject::DataObjectPointerArraySizeType index) override;

  void
  VerifyPreconditions() const override;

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

private:
  /** Each image's outputs, in order. They follow the primary output if that is a dictionary. */
  enum Slot : std::uint8_t
  {
    CodesSlot,
    ReconstructionSlot,
    ActivationsSlot,
    SlotsPerImage
  };
  static constexpr unsigned int FirstSlot = TOutputImage::ImageDimension == ImageDimension ? 0 : 1;

  void
  MakeOutputsFor(std::size_t images);

  DataObject *
  GetSlot(unsigned int image, Slot slot);

  /** Updates an output, taking a request for everything as one for this rank's piece. */
  template <typename TOutput>
  TOutput *
  UpdateOwnPiece(TOutput * output, bool whole = true);

  static std::string
  MaskName(unsigned int image)
  {
    return image == 0 ? "Mask" : "Mask" + std::to_string(image);
  }

  /** Throws unless the inputs, as requested, and the solver fit in memory. */
  void
  VerifyWorkload() const;

  dicodile::CodingOptions
  GatherOptions() const;

  dicodile::Team
  GetTeam() const;

  std::optional<dicodile::Box>
  GetOwnPiece() const;

  std::vector<dicodile::Share>
  GetShares() const;

  /** The pixels that a share needs of an input, and those that the blur reaches from there. */
  dicodile::Box
  WithMargin(const dicodile::Share & share, unsigned int image) const;

  /** Collective. Runs `step`, and if it fails on any rank throws an ITK exception on all. */
  void
  Together(const std::function<void()> & step) const;

  /** What to draw of an output: its requested region, which must lie in this rank's piece. */
  PieceType
  RegionToDraw(const ImageBase<ImageDimension> & output, unsigned int image) const;

  Solution
  RunObservedSolver();

  void
  Keep(Solution solution);

  void
  DrawCodes(const std::vector<dicodile::Activation> & activations,
            const PieceType &                         region,
            CodeImageType &                           codes) const;

  double                   m_Regularization{ dicodile::CodingOptions{}.regularization };
  std::optional<double>    m_Lambda;
  std::optional<double>    m_Significance;
  std::vector<double>      m_LambdaWeights;
  bool                     m_Refit{ false };
  std::optional<double>    m_HighPass;
  double                   m_Tolerance{ dicodile::CodingOptions{}.tolerance };
  bool                     m_Positive{ false };
  double                   m_TimeLimit{ dicodile::CodingOptions{}.timeLimit };
  int                      m_Threads{ 0 };
  bool                     m_ThreadsAreWorkUnits{ false };
  bool                     m_Alone{ false };
  std::optional<int>       m_Communicator;
  std::optional<PieceType> m_Piece;
  bool                     m_Gather{ false };
  std::string              m_Checkpoint;
  double                   m_CheckpointInterval{ dicodile::CodingOptions{}.checkpointInterval };

  dicodile::Certificate m_Certificate;
  EndingEnum            m_Ending{ EndingEnum::NotRun };
  std::string           m_Warning;
  int                   m_ElapsedIterations{ 0 };
  SizeValueType         m_NumberOfActivations{ 0 };
  int                   m_Workers{ 0 };
  double                m_Seconds{ 0 };

  dicodile::Dictionary                           m_SolvedDictionary;
  std::vector<std::vector<dicodile::Activation>> m_SolvedCodes;
  std::vector<dicodile::PreparedImage>           m_Images;
  /** Where each image's outputs can be drawn. */
  std::vector<PieceType> m_SolvedRegions;
  TimeStamp              m_SolveTime;
  DataObject *           m_RequestedOutput{ nullptr };
  const DataObject *     m_WantedAsPiece{ nullptr };
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalCodingFilterBase.hxx"
#include "itkConvolutionalCodingFilterBaseOutputs.hxx"
#include "itkConvolutionalCodingFilterBaseParameters.hxx"
#include "itkConvolutionalCodingFilterBaseRanks.hxx"
#endif

#endif
