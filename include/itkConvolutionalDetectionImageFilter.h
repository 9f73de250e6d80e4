#ifndef itkConvolutionalDetectionImageFilter_h
#define itkConvolutionalDetectionImageFilter_h

#include "dicodile/Detection.h"
#include "itkDiCoDiLeAdaptors.h"
#include "itkDiCoDiLeCompatibility.h"
#include "itkDiCoDiLeMacros.h"
#include "itkImageToImageFilter.h"

namespace itk
{
/** \class ConvolutionalDetectionImageFilter
 * \brief Lists the stars, spots or spikes of an image that still has its background.
 *
 * The patterns are learned from the image unless a dictionary is given. The output is the reconstruction: the fitted
 * sources over the fitted background. Solve() and the catalogue do without it.
 *
 * Under MPI every rank must update the filter. Each asks upstream for its own piece and a halo, and gets the whole
 * catalogue.
 *
 * \ingroup DiCoDiLe
 */
template <typename TInputImage>
class ITK_TEMPLATE_EXPORT ConvolutionalDetectionImageFilter
  : public ImageToImageFilter<
      TInputImage,
      DiCoDiLeDetail::ImageLike<TInputImage, DiCoDiLeDetail::Real<TInputImage>, TInputImage::ImageDimension>>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalDetectionImageFilter);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;

  using ReconstructionImageType =
    DiCoDiLeDetail::ImageLike<TInputImage, DiCoDiLeDetail::Real<TInputImage>, ImageDimension>;
  using Self = ConvolutionalDetectionImageFilter;
  using Superclass = ImageToImageFilter<TInputImage, ReconstructionImageType>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(ConvolutionalDetectionImageFilter);

  using DictionaryImageType = DiCoDiLeDetail::DictionaryFor<TInputImage>;
  using MaskImageType = Image<unsigned char, ImageDimension>;
  using VarianceImageType = ReconstructionImageType;
  using QualityImageType = Image<unsigned short, ImageDimension>;
  using AtomSizeType = Size<ImageDimension>;

  /** The patterns, along one more axis. */
  itkSetInputMacro(Dictionary, DictionaryImageType);
  itkGetInputMacro(Dictionary, DictionaryImageType);
  /** Zero where a pixel is missing. */
  itkSetInputMacro(Mask, MaskImageType);
  itkGetInputMacro(Mask, MaskImageType);
  /** Without it, the noise is found from the data. */
  itkSetInputMacro(Variance, VarianceImageType);
  itkGetInputMacro(Variance, VarianceImageType);
  /** Its bits mark bad pixels. */
  itkSetInputMacro(Quality, QualityImageType);
  itkGetInputMacro(Quality, QualityImageType);

  /** What the variance image holds: "variance", the default, "error" (its root) or "weight" (its inverse). */
  itkSetGetOptionMacro(VarianceKind, const std::string &, varianceKind);
  /** The bits of the quality image that count; 0, the default, for all. */
  itkSetGetOptionMacro(BadBits, SizeValueType, badBits);
  /** The dictionary's samples to a pixel. */
  itkSetGetOptionMacro(Oversampling, int, oversampling);
  /** In each process. The default, 0, takes the free cores, up to the number of work units. */
  itkSetGetOptionMacro(Threads, int, threads);

  /** How many patterns to learn; 1 by default. */
  void
  SetAtoms(int atoms)
  {
    this->Change(m_Options.atoms, atoms);
  }
  int
  GetAtoms() const
  {
    return m_Options.atoms.value_or(1);
  }

  /** The standard deviations that a source must reach. The default, 0, has it follow how crowded the image is. */
  void
  SetSignificance(double significance)
  {
    this->Change(m_Options.significance, significance == 0 ? std::nullopt : std::optional(significance));
  }
  double
  GetSignificance() const
  {
    return m_Options.significance.value_or(0);
  }

  /** Of learned patterns. The default, all zero, has it follow the sources' width. */
  itkSetMacro(AtomSize, AtomSizeType);
  itkGetConstMacro(AtomSize, AtomSizeType);

  /** As for ConvolutionalCodingFilterBase. */
  void
  SetCommunicator(int communicator)
  {
    this->Change(m_Communicator, communicator);
  }
  itkSetMacro(Alone, bool);
  itkGetConstMacro(Alone, bool);
  itkBooleanMacro(Alone);

  /** Detects, if anything has changed, and draws no more than a pixel. The next five do so first. */
  void
  Solve();

  /** The catalogue's columns. Its `i`, `j` and `k` are continuous indices of the input. */
  std::vector<std::string>
  GetColumnNames();
  std::vector<double>
  GetColumn(const std::string & name);

  SizeValueType
  GetNumberOfSources()
  {
    this->Solve();
    return m_Detection.sources.size();
  }

  /** A new image each time. Null if there was nothing to learn from. */
  typename DictionaryImageType::Pointer
  GetPatterns();

  /** A new image each time, over this rank's piece: the input less the reconstruction, NaN where it is missing. */
  typename ReconstructionImageType::Pointer
  GetResidual();

  /** Why the catalogue is empty; otherwise empty. */
  const std::string &
  GetWarning() const
  {
    return m_Detection.result.warning;
  }

  void
  UpdateOutputInformation() override;
  void
  UpdateOutputData(DataObject * output) override;

protected:
  ConvolutionalDetectionImageFilter() = default;
  ~ConvolutionalDetectionImageFilter() override = default;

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

private:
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

  dicodile::Team
  GetTeam() const
  {
    return DiCoDiLeDetail::TeamFor(m_Alone, m_Communicator);
  }
  dicodile::Problem
  StateProblem(bool solving) const;
  dicodile::Share
  GetShare() const;
  std::vector<dicodile::Column>
  GetCatalogue();
  void
  DrawOutput();

  dicodile::Options   m_Options;
  AtomSizeType        m_AtomSize{};
  bool                m_Alone{ false };
  std::optional<int>  m_Communicator;
  dicodile::Detection m_Detection;
  TimeStamp           m_SolveTime;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalDetectionImageFilter.hxx"
#endif

#endif
