#ifndef itkConvolutionalDetectionImageFilter_h
#define itkConvolutionalDetectionImageFilter_h

#include "dicodile/Detection.h"
#include "itkConvolutionalPanelFilterBase.h"
#include "itkMetaDataObject.h"
#include "itkSimpleDataObjectDecorator.h"

#include <map>

namespace itk
{
/** \class ConvolutionalDetectionImageFilter
 * \brief Lists the stars, spots or spikes of an image that still has its background.
 *
 * The model is \f$ X(p) = B(p) + \sum_s a_s P_{k_s}(p - c_s) + N(p) \f$: a smooth background B, sources with positive
 * values a at sub-pixel centres c, and noise N. Sparse coding gives a first list, and Gauss-Newton steps on the
 * weighted squared residual refine it. The patterns P, such as a point-spread function, are learned from the image
 * unless a dictionary is given.
 *
 * It assumes that every source is one of the patterns, shifted and scaled, and that the background varies little over a
 * pattern's size. The noise is Gaussian, and may grow with the light.
 *
 * The primary output is the reconstruction: the fitted sources over the fitted background. Solve() and the catalogue do
 * without it.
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
  /** Each column by its name. */
  using CatalogueType = std::map<std::string, std::vector<double>>;
  using CatalogueObjectType = SimpleDataObjectDecorator<CatalogueType>;

  /** A scalar itk::Image of any built-in type, whose bits mark bad pixels. */
  virtual void
  SetQuality(const ImageBase<TInputImage::ImageDimension> * quality)
  {
    this->ProcessObject::SetInput("Quality", const_cast<ImageBase<ImageDimension> *>(quality));
  }
  /** Null unless it is a QualityImageType. */
  virtual const QualityImageType *
  GetQuality() const
  {
    return dynamic_cast<const QualityImageType *>(this->GetAnyQuality());
  }

  /** The bits of the quality image that count; 0, the default, for all. */
  itkSetGetOptionMacro(BadBits, SizeValueType, DetectOptions, badBits);
  /** The dictionary's samples to a pixel. */
  itkSetGetOptionMacro(Oversampling, int, DetectOptions, oversampling);

  /** How many patterns to learn; 1 by default. */
  void
  SetAtoms(int atoms)
  {
    this->Change(this->m_Options.template As<dicodile::DetectOptions>().atoms, atoms);
  }
  int
  GetAtoms() const
  {
    return this->m_Options.template As<dicodile::DetectOptions>().atoms.value_or(1);
  }

  /** The standard deviations that a source must reach. The default, 0, has it follow how crowded the image is. */
  void
  SetSignificance(double significance)
  {
    this->Change(this->m_Options.template As<dicodile::DetectOptions>().significance,
                 significance == 0 ? std::nullopt : std::optional(significance));
  }
  double
  GetSignificance() const
  {
    return this->m_Options.template As<dicodile::DetectOptions>().significance.value_or(0);
  }

  /** The point sources' full width at half maximum, in pixels. The default, 0, has it found from the image. */
  void
  SetFwhm(double fwhm)
  {
    this->Change(this->m_Options.template As<dicodile::DetectOptions>().fwhm,
                 fwhm == 0 ? std::nullopt : std::optional(fwhm));
  }
  double
  GetFwhm() const
  {
    return this->m_Options.template As<dicodile::DetectOptions>().fwhm.value_or(0);
  }

  /** The value at which pixels saturate. The default, 0, takes it from a FITS header or from the pixels. */
  void
  SetSaturation(double saturation)
  {
    this->Change(this->m_Options.template As<dicodile::DetectOptions>().saturation,
                 saturation == 0 ? std::nullopt : std::optional(saturation));
  }
  double
  GetSaturation() const
  {
    return this->m_Options.template As<dicodile::DetectOptions>().saturation.value_or(0);
  }

  /** Of learned patterns. The default, all zero, has it follow the sources' width. */
  itkSetMacro(AtomSize, AtomSizeType);
  itkGetConstMacro(AtomSize, AtomSizeType);

  /** The catalogue, to connect to a pipeline. */
  CatalogueObjectType *
  GetCatalogueOutput()
  {
    return static_cast<CatalogueObjectType *>(this->ProcessObject::GetOutput("Catalogue"));
  }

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
  ConvolutionalDetectionImageFilter();
  ~ConvolutionalDetectionImageFilter() override = default;

  dicodile::Problem
  StateProblem(bool solving) const override;
  std::vector<const ImageBase<TInputImage::ImageDimension> *>
  GetInputsOnGridOf(unsigned int image) const override;
  using Superclass::MakeOutput;
  DataObject::Pointer
  MakeOutput(const ProcessObject::DataObjectIdentifierType & name) override;
  void
  Draw(DataObject * output) override;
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
    return static_cast<const dicodile::Detection &>(*this->m_Result);
  }
  /** Of the kept result. */
  std::vector<dicodile::Column>
  ListColumns() const;

  const ImageBase<TInputImage::ImageDimension> *
  GetAnyQuality() const
  {
    return static_cast<const ImageBase<ImageDimension> *>(this->ProcessObject::GetInput("Quality"));
  }

  /** Of the quality image, whose pixels must be of one of these types. */
  template <typename TPixel, typename... TOthers>
  std::optional<dicodile::Raster>
  RasterOfQuality() const;

  AtomSizeType m_AtomSize{};
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalDetectionImageFilter.hxx"
#endif

#endif
