#ifndef itkConvolutionalPanelFilterBase_h
#define itkConvolutionalPanelFilterBase_h

#include "dicodile/Outcome.h"
#include "itkDiCoDiLeAdaptors.h"
#include "itkDiCoDiLeCompatibility.h"
#include "itkDiCoDiLeMacros.h"
#include "itkImageToImageFilter.h"

namespace itk
{
/** \class ConvolutionalPanelFilterBase
 * \brief What the filters for detection and restoration share.
 *
 * The output is the reconstruction. Under MPI every rank must update the filter; each asks upstream for its own piece
 * and a halo.
 *
 * \ingroup DiCoDiLe
 */
template <typename TInputImage>
class ITK_TEMPLATE_EXPORT ConvolutionalPanelFilterBase
  : public ImageToImageFilter<
      TInputImage,
      DiCoDiLeDetail::ImageLike<TInputImage, DiCoDiLeDetail::Real<TInputImage>, TInputImage::ImageDimension>>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalPanelFilterBase);

  using Self = ConvolutionalPanelFilterBase;
  using Superclass = ImageToImageFilter<
    TInputImage,
    DiCoDiLeDetail::ImageLike<TInputImage, DiCoDiLeDetail::Real<TInputImage>, TInputImage::ImageDimension>>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkOverrideGetNameOfClassMacro(ConvolutionalPanelFilterBase);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;

  using ReconstructionImageType =
    DiCoDiLeDetail::ImageLike<TInputImage, DiCoDiLeDetail::Real<TInputImage>, ImageDimension>;
  using PieceType = ImageRegion<ImageDimension>;
  using DictionaryImageType = DiCoDiLeDetail::DictionaryFor<TInputImage>;
  using MaskImageType = Image<unsigned char, ImageDimension>;
  using VarianceImageType = ReconstructionImageType;

  /** The atoms, along one more axis. Without them, they are learned from the image. */
  itkSetInputMacro(Dictionary, DictionaryImageType);
  itkGetInputMacro(Dictionary, DictionaryImageType);
  /** Zero where a pixel is missing. */
  itkSetInputMacro(Mask, MaskImageType);
  itkGetInputMacro(Mask, MaskImageType);
  /** Without it, the noise is found from the data. */
  itkSetInputMacro(Variance, VarianceImageType);
  itkGetInputMacro(Variance, VarianceImageType);

  /** What the variance image holds: "variance", the default, "error" (its root) or "weight" (its inverse). */
  itkSetGetOptionMacro(VarianceKind, const std::string &, varianceKind);
  /** In each process. The default, 0, takes the free cores, up to the number of work units. */
  itkSetGetOptionMacro(Threads, int, threads);

  /** Bounds the process's peak resident memory: "400M", or bytes. Then, or if the input would not fit the machine,
   * upstream is asked for one region at a time, from the solver's threads in turn. */
  itkSetGetOptionMacro(Memory, const std::string &, memory);
  void
  SetMemory(double bytes)
  {
    this->SetMemory(dicodile::Figure{ {}, bytes }.Text());
  }

  /** As for ConvolutionalCodingFilterBase. */
  void
  SetCommunicator(int communicator)
  {
    this->Change(m_Communicator, communicator);
  }
  itkSetMacro(Alone, bool);
  itkGetConstMacro(Alone, bool);
  itkBooleanMacro(Alone);

  /** The pixels that this rank works on. It needs the input's information, and no update. */
  PieceType
  GetPiece() const
  {
    return DiCoDiLeDetail::ToRegion(this->GetShare().piece, *this->GetInput());
  }

  /** Does the job, if anything has changed, and draws nothing. All results do so first. */
  void
  Solve();

  /** A new image each time, over this rank's piece: the input less the reconstruction, NaN where it is missing. */
  typename ReconstructionImageType::Pointer
  GetResidual();

  /** Why the last run found or changed nothing; otherwise empty. */
  std::string
  GetWarning() const
  {
    return m_Outcome ? m_Outcome->result.warning : std::string();
  }

  void
  UpdateOutputInformation() override;
  void
  UpdateOutputData(DataObject * output) override;

protected:
  ConvolutionalPanelFilterBase() = default;
  ~ConvolutionalPanelFilterBase() override = default;

  /** A dictionary does not share the image's geometry. */
  void
  VerifyInputInformation() const override;
  void
  GenerateOutputInformation() override;
  void
  GenerateInputRequestedRegion() override;
  void
  GenerateData() override;
  void
  PrintSelf(std::ostream & os, Indent indent) const override;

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

  virtual dicodile::Problem
  StateProblem(bool solving) const;
  virtual dicodile::PanelShare
  ShareOf(const dicodile::Problem & problem) const = 0;
  virtual std::shared_ptr<const dicodile::Outcome>
  Run(const dicodile::Problem & problem) const = 0;
  virtual dicodile::Option::Scope
  GetScope() const = 0;

  dicodile::Options                        m_Options;
  std::shared_ptr<const dicodile::Outcome> m_Outcome;
  bool                                     m_Streams{ false };

private:
  dicodile::Team
  GetTeam() const
  {
    return DiCoDiLeDetail::TeamFor(m_Alone, m_Communicator);
  }
  dicodile::PanelShare
  GetShare() const;
  void
  Draw(dicodile::Picture picture, ReconstructionImageType & image);

  bool               m_Alone{ false };
  double             m_OutputBytes{ 0 };
  std::optional<int> m_Communicator;
  TimeStamp          m_SolveTime;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalPanelFilterBase.hxx"
#endif

#endif
