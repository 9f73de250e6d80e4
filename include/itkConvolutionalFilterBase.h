#ifndef itkConvolutionalFilterBase_h
#define itkConvolutionalFilterBase_h

#include "dicodile/Jobs.h"
#include "itkDiCoDiLeAdaptors.h"
#include "itkDiCoDiLeCompatibility.h"
#include "itkDiCoDiLeMacros.h"
#include "itkImageToImageFilter.h"

namespace itk
{
/** \class ConvolutionalFilterBase
 * \brief The inputs, outputs and pipeline behaviour of every filter that fits a convolutional model.
 *
 * The filter solves once and keeps the model. Each input image has a reconstruction and a residual as outputs. They are
 * allocated and drawn only when the pipeline asks for them, and only over the requested region.
 *
 * Under MPI the ranks solve together, so every rank must update the filter. Each owns a piece of the input, and asks
 * upstream only for that piece and a halo.
 *
 * \ingroup DiCoDiLe
 */
template <typename TInputImage, typename TOutputImage>
class ITK_TEMPLATE_EXPORT ConvolutionalFilterBase : public ImageToImageFilter<TInputImage, TOutputImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalFilterBase);

  using Self = ConvolutionalFilterBase;
  using Superclass = ImageToImageFilter<TInputImage, TOutputImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkOverrideGetNameOfClassMacro(ConvolutionalFilterBase);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;

  using RealType = DiCoDiLeDetail::Real<TInputImage>;
  using ReconstructionImageType = DiCoDiLeDetail::ImageLike<TInputImage, RealType, ImageDimension>;
  using PieceType = typename TInputImage::RegionType;
  using MaskImageType = Image<unsigned char, ImageDimension>;
  using VarianceImageType = ReconstructionImageType;
  using EndingEnum = dicodile::Ending;

  /** What the variance image holds: "variance", the default, "error" (its root) or "weight" (its inverse). */
  itkSetGetOptionMacro(VarianceKind, const std::string &, JobOptions, varianceKind);

  /** Bounds the process's peak resident memory: "400M", or bytes. Then, or if the input would not fit the machine,
   * upstream is asked for one region at a time, from the solver's threads in turn. */
  itkSetGetOptionMacro(Memory, const std::string &, JobOptions, memory);
  void
  SetMemory(double bytes)
  {
    this->SetMemory(dicodile::Figure{ {}, bytes }.Text());
  }

  /** Threads in each process. The default, 0, takes the free cores, up to ITK's global default. */
  virtual void
  SetThreads(int threads)
  {
    this->Change(m_Options.As<dicodile::RunOptions>().threads, threads);
    this->Change(m_ThreadsAreWorkUnits, false);
  }
  virtual int
  GetThreads() const
  {
    return m_Options.As<dicodile::RunOptions>().threads;
  }

  /** Also sets the threads, but to no more than the free cores. */
  void
  SetNumberOfWorkUnits(ThreadIdType workUnits) override
  {
    Superclass::SetNumberOfWorkUnits(workUnits);
    this->Change(m_Options.As<dicodile::RunOptions>().threads, static_cast<int>(this->GetNumberOfWorkUnits()));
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

  /** The pixels that this rank owns. It needs the input's information, and no update. */
  PieceType
  GetPiece(unsigned int image = 0) const;

  /** Solves, if anything has changed, and allocates no image. */
  void
  Solve();

  /** Outputs to connect to a pipeline. They hold no pixels until something updates them. The residual is the input less
   * the reconstruction, and NaN where the input is missing. */
  virtual ReconstructionImageType *
  GetReconstructionOutput(unsigned int image = 0) = 0;
  ReconstructionImageType *
  GetResidualOutput(unsigned int image = 0);

  /** That output, brought up to date over all that this rank has. */
  ReconstructionImageType *
  GetReconstruction(unsigned int image = 0)
  {
    return this->UpdateOwnPiece(this->GetReconstructionOutput(image));
  }

  /** These four describe the last run, or during an IterationEvent the run so far. */
  itkGetResultMacro(ElapsedIterations, int, iterations);
  itkGetResultMacro(Cost, double, certificate.cost);
  /** The cost is within this fraction of the best that any code reaches with these atoms. */
  itkGetResultMacro(DualityGap, double, certificate.dualityGap);
  /** What the tolerance bounds. */
  itkGetResultMacro(Violation, double, certificate.violation);

  itkGetResultMacro(Converged, bool, certificate.converged);
  itkGetResultMacro(Ending, EndingEnum, ending);
  /** Why the result is empty, unchanged, not converged or doubtful; otherwise empty. */
  itkGetResultMacro(Warning, const std::string &, warning);
  /** Threads over all ranks. */
  itkGetResultMacro(Workers, int, workers);
  itkGetResultMacro(Seconds, double, seconds);

  /** On ranks, these two fill as much of the primary output as this rank has. */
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
  explicit ConvolutionalFilterBase(dicodile::Task task)
    : m_Options(task)
  {
    Self::MakeOutputsFor(1);
  }
  ~ConvolutionalFilterBase() override = default;

  /** What the inputs and the parameters state. It has the dictionary's values only if `solving`. */
  virtual dicodile::Problem
  StateProblem(bool solving) const;

  /** An input and those that say something about each of its pixels. Some may be null. */
  virtual std::vector<const ImageBase<TInputImage::ImageDimension> *>
  GetInputsOnGridOf(unsigned int image) const
  {
    return { this->GetInput(image), this->GetMask(image), this->GetVariance(image) };
  }

  /** Fills an output from the kept result. */
  virtual void
  Draw(DataObject * output);

  /** Adds the outputs that are lacking for this many inputs. */
  virtual void
  MakeOutputsFor(unsigned int images);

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

  /** Of an image that says something about each pixel of an input; none for null. `role` is what messages call it. */
  template <typename TImage>
  std::optional<dicodile::Raster>
  RasterBeside(unsigned int image, const TImage * other, const char * role) const
  {
    return DiCoDiLeDetail::RasterBeside(*this->GetInput(image), other, role, image, m_Streams);
  }

  /** Throws unless the input exists, or is the first. Then makes its outputs. */
  void
  RequireInput(unsigned int image);

  /** Updates an output, taking a request for everything as one for what this rank has. */
  template <typename TOutput>
  TOutput *
  UpdateOwnPiece(TOutput * output, bool whole = true);

  /** Allocates and fills the image's requested region. */
  template <typename TImage>
  void
  DrawPicture(dicodile::Picture picture, unsigned int image, TImage & output);

  /** Runs a step that draws, once the filter has solved. */
  void
  DrawSafely(const std::function<void()> & step);

  /** ITK asks by name for the successor of a disconnected output. */
  using Superclass::MakeOutput;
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

  dicodile::Options m_Options;
  /** Null unless a run has ended. */
  std::unique_ptr<const dicodile::Result> m_Result;
  /** The result's, or what is known of the run so far. */
  dicodile::CodingResult m_Summary;

private:
  static std::string
  NameOf(const std::string & role, unsigned int image)
  {
    return image == 0 ? role : role + std::to_string(image);
  }

  bool
  IsSolvedFor(const DataObject & output) const
  {
    return m_SolveTime.GetMTime() > output.GetPipelineMTime();
  }

  /** Solves, and draws `requested` unless it is null. */
  void
  SolveFor(DataObject * requested);
  std::vector<dicodile::Share>
  GetShares() const;
  dicodile::Team
  GetTeam() const;
  /** Collective. Runs `step`, and if it fails on any rank throws an ITK exception on all. */
  void
  Together(const std::function<void()> & step) const;

  bool               m_ThreadsAreWorkUnits{ false };
  bool               m_Alone{ false };
  bool               m_Streams{ false };
  double             m_OutputBytes{ 0 };
  std::optional<int> m_Communicator;
  TimeStamp          m_SolveTime;
  DataObject *       m_RequestedOutput{ nullptr };
  const DataObject * m_WantedAsPiece{ nullptr };
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalFilterBase.hxx"
#include "itkConvolutionalFilterBaseOutputs.hxx"
#endif

#endif
