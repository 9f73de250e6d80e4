#ifndef itkConvolutionalReconstructionImageFilter_h
#define itkConvolutionalReconstructionImageFilter_h

#include "itkDiCoDiLeAdaptors.h"
#include "itkDiCoDiLeCompatibility.h"
#include "itkImageToImageFilter.h"

namespace itk
{
/** \class ConvolutionalReconstructionImageFilter
 * \brief Rebuilds an image from a code image and a dictionary.
 *
 * Computes \f$ \sum_k Z_k * D_k \f$: component k of each pixel adds that much of atom k, unflipped and centred on the
 * pixel. Whatever falls outside the image is dropped. The filter fits nothing and adds back no background that a
 * high-pass took off. It streams, and under MPI each rank runs it alone.
 *
 * \sa ConvolutionalSparseCodingImageFilter
 * \ingroup DiCoDiLe
 */
template <typename TCodeImage, typename TDictionaryImage>
class ITK_TEMPLATE_EXPORT ConvolutionalReconstructionImageFilter
  : public ImageToImageFilter<
      TCodeImage,
      DiCoDiLeDetail::ImageLike<TDictionaryImage, DiCoDiLeDetail::Real<TCodeImage>, TCodeImage::ImageDimension>>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalReconstructionImageFilter);

  using Self = ConvolutionalReconstructionImageFilter;
  using Superclass = ImageToImageFilter<
    TCodeImage,
    DiCoDiLeDetail::ImageLike<TDictionaryImage, DiCoDiLeDetail::Real<TCodeImage>, TCodeImage::ImageDimension>>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(ConvolutionalReconstructionImageFilter);

  static constexpr unsigned int ImageDimension = TCodeImage::ImageDimension;

  using DictionaryImageType = TDictionaryImage;

  static_assert(TDictionaryImage::ImageDimension == ImageDimension + 1,
                "A dictionary has one axis more than the codes.");

  itkSetInputMacro(Dictionary, DictionaryImageType);
  itkGetInputMacro(Dictionary, DictionaryImageType);

  void
  UpdateOutputInformation() override
  {
    DiCoDiLeDetail::ResetOnFailure(*this, [&] { Superclass::UpdateOutputInformation(); });
  }

  void
  PropagateRequestedRegion(DataObject * output) override
  {
    DiCoDiLeDetail::ResetOnFailure(*this, [&] { Superclass::PropagateRequestedRegion(output); });
  }

  void
  UpdateOutputData(DataObject * output) override
  {
    DiCoDiLeDetail::ResetOnFailure(*this, [&] { Superclass::UpdateOutputData(output); });
  }

protected:
  ConvolutionalReconstructionImageFilter();
  ~ConvolutionalReconstructionImageFilter() override = default;

  void
  VerifyInputInformation() const override;

  void
  GenerateOutputInformation() override;

  void
  GenerateInputRequestedRegion() override;

  void
  GenerateData() override;
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalReconstructionImageFilter.hxx"
#endif

#endif
