#ifndef itkConvolutionalRestorationImageFilter_h
#define itkConvolutionalRestorationImageFilter_h

#include "dicodile/Restoration.h"
#include "itkConvolutionalPanelFilterBase.h"

namespace itk
{
/** \class ConvolutionalRestorationImageFilter
 * \brief Takes the noise off an image, and fills its missing pixels.
 *
 * The model is \f$ X = B + \sum_k Z_k * D_k + N \f$: a smooth background B, a sparse sum of atoms, and noise N. The
 * output is the mean of several such fits, each of which minimises the cost of ConvolutionalSparseCodingImageFilter
 * with lambda set by the noise. The atoms are learned from the image unless a dictionary is given. Missing pixels do
 * not count in the fits, and take their values from them.
 *
 * It assumes that the noise is Gaussian or Rician. The noise may grow with brightness, vary with place and be
 * correlated between pixels, all of which is found from the image. With a given variance it is taken to be white.
 *
 * Under MPI a rank can give only GetPiece() of the output, unless Gather is on.
 *
 * \ingroup DiCoDiLe
 */
template <typename TInputImage>
class ITK_TEMPLATE_EXPORT ConvolutionalRestorationImageFilter : public ConvolutionalPanelFilterBase<TInputImage>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalRestorationImageFilter);

  using Self = ConvolutionalRestorationImageFilter;
  using Superclass = ConvolutionalPanelFilterBase<TInputImage>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(ConvolutionalRestorationImageFilter);

  using ReconstructionImageType = typename Superclass::ReconstructionImageType;
  using MaskImageType = typename Superclass::MaskImageType;

  /** Restores only where this is not zero, and leaves the rest as it is. It has the input's largest possible region. */
  itkSetInputMacro(Within, MaskImageType);
  itkGetInputMacro(Within, MaskImageType);

  /** A factor on the noise to remove; at 0 known pixels stay as they are. Unless set, 1, or 0 for a clean image. */
  void
  SetStrength(double strength)
  {
    this->Change(this->m_Options.template As<dicodile::RestoreOptions>().strength, strength);
  }
  double
  GetStrength() const
  {
    return this->m_Options.template As<dicodile::RestoreOptions>().strength.value_or(1);
  }

  /** Whether the pixels are magnitudes with Rician noise, as in MRI. */
  itkSetGetFlagMacro(Rician, RestoreOptions, rician);
  /** Gives every rank the whole output. */
  itkSetGetFlagMacro(Gather, RunOptions, gather);

  /** The standard deviation of each channel's noise. */
  std::vector<double>
  GetChannelNoise()
  {
    return this->GetRestoration().noise;
  }

  /** The noise that was found, in plain words. */
  std::string
  GetNoiseModel()
  {
    return this->GetRestoration().noiseModel;
  }

  /** The standard deviation of the noise at each pixel, in the input's unit. It holds no pixels until it is updated. */
  ReconstructionImageType *
  GetNoiseMapOutput()
  {
    return static_cast<ReconstructionImageType *>(this->ProcessObject::GetOutput("NoiseMap"));
  }

  /** That output, brought up to date over all that this rank has. */
  ReconstructionImageType *
  GetNoiseMap()
  {
    return this->UpdateOwnPiece(this->GetNoiseMapOutput());
  }

protected:
  ConvolutionalRestorationImageFilter();
  ~ConvolutionalRestorationImageFilter() override = default;

  using Superclass::MakeOutput;
  DataObject::Pointer
  MakeOutput(const ProcessObject::DataObjectIdentifierType & name) override;

  std::vector<const ImageBase<TInputImage::ImageDimension> *>
  GetInputsOnGridOf(unsigned int image) const override;
  dicodile::Problem
  StateProblem(bool solving) const override;
  void
  GenerateOutputInformation() override;
  void
  Draw(DataObject * output) override;

private:
  const dicodile::Restoration &
  GetRestoration()
  {
    this->Solve();
    return static_cast<const dicodile::Restoration &>(*this->m_Result);
  }
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalRestorationImageFilter.hxx"
#endif

#endif
