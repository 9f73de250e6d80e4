#ifndef itkConvolutionalDetectionImageFilter_h
#define itkConvolutionalDetectionImageFilter_h

#include "dicodile/Detection.h"
#include "itkConvolutionalPanelFilterBase.h"

namespace itk
{
/** \class ConvolutionalDetectionImageFilter
 * \brief Lists the stars, spots or spikes of an image that still has its background.
 *
 * The patterns are learned from the image unless a dictionary is given. The output is the reconstruction: the fitted
 * sources over the fitted background. Solve() and the catalogue do without it.
 *
 * Under MPI every rank gets the whole catalogue.
 *
 * \ingroup DiCoDiLe
 */
template <typename TInputImage>
class ITK_TEMPLATE_EXPORT ConvolutionalDetectionImageFilter : public ConvolutionalPanelFilterBase<TInputImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalDetectionImageFilter);

  using Self = ConvolutionalDetectionImageFilter;
  using Superclass = ConvolutionalPanelFilterBase<TInputImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(ConvolutionalDetectionImageFilter);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;

  using DictionaryImageType = DiCoDiLeDetail::DictionaryFor<TInputImage>;
  using QualityImageType = Image<unsigned short, ImageDimension>;
  using AtomSizeType = Size<ImageDimension>;

  /** Its bits mark bad pixels. */
  itkSetInputMacro(Quality, QualityImageType);
  itkGetInputMacro(Quality, QualityImageType);

  /** The bits of the quality image that count; 0, the default, for all. */
  itkSetGetOptionMacro(BadBits, SizeValueType, badBits);
  /** The dictionary's samples to a pixel. */
  itkSetGetOptionMacro(Oversampling, int, oversampling);

  /** How many patterns to learn; 1 by default. */
  void
  SetAtoms(int atoms)
  {
    this->Change(this->m_Options.atoms, atoms);
  }
  int
  GetAtoms() const
  {
    return this->m_Options.atoms.value_or(1);
  }

  /** The standard deviations that a source must reach. The default, 0, has it follow how crowded the image is. */
  void
  SetSignificance(double significance)
  {
    this->Change(this->m_Options.significance, significance == 0 ? std::nullopt : std::optional(significance));
  }
  double
  GetSignificance() const
  {
    return this->m_Options.significance.value_or(0);
  }

  /** Of learned patterns. The default, all zero, has it follow the sources' width. */
  itkSetMacro(AtomSize, AtomSizeType);
  itkGetConstMacro(AtomSize, AtomSizeType);

  /** The catalogue's columns. Its `i`, `j` and `k` are continuous indices of the input. */
  std::vector<std::string>
  GetColumnNames();
  std::vector<double>
  GetColumn(const std::string & name);

  SizeValueType
  GetNumberOfSources()
  {
    return this->GetDetection().sources.size();
  }

  /** A new image each time. Null if there was nothing to learn from. */
  typename DictionaryImageType::Pointer
  GetPatterns();

protected:
  ConvolutionalDetectionImageFilter() = default;
  ~ConvolutionalDetectionImageFilter() override = default;

  dicodile::Problem
  StateProblem(bool solving) const override;
  dicodile::PanelShare
  ShareOf(const dicodile::Problem & problem) const override
  {
    return dicodile::Detection::ShareOf(problem);
  }
  std::shared_ptr<const dicodile::Outcome>
  Run(const dicodile::Problem & problem) const override
  {
    return std::make_shared<dicodile::Detection>(problem);
  }
  dicodile::Option::Scope
  GetScope() const override
  {
    return dicodile::Option::Detecting;
  }
  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "AtomSize: " << m_AtomSize << '\n';
  }

private:
  const dicodile::Detection &
  GetDetection()
  {
    this->Solve();
    return static_cast<const dicodile::Detection &>(*this->m_Outcome);
  }
  std::vector<dicodile::Column>
  GetCatalogue();

  AtomSizeType m_AtomSize{};
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalDetectionImageFilter.hxx"
#endif

#endif
