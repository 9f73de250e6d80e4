#ifndef itkConvolutionalPanelFilterBase_h
#define itkConvolutionalPanelFilterBase_h

#include "itkConvolutionalFilterBase.h"

namespace itk
{
/** \class ConvolutionalPanelFilterBase
 * \brief A filter that works on one image panel by panel, and whose primary output is the reconstruction.
 *
 * \ingroup DiCoDiLe
 */
template <typename TInputImage>
class ITK_TEMPLATE_EXPORT ConvolutionalPanelFilterBase
  : public ConvolutionalFilterBase<
      TInputImage,
      DiCoDiLeDetail::ImageLike<TInputImage, DiCoDiLeDetail::Real<TInputImage>, TInputImage::ImageDimension>>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalPanelFilterBase);

  using Self = ConvolutionalPanelFilterBase;
  using Superclass = ConvolutionalFilterBase<
    TInputImage,
    DiCoDiLeDetail::ImageLike<TInputImage, DiCoDiLeDetail::Real<TInputImage>, TInputImage::ImageDimension>>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkOverrideGetNameOfClassMacro(ConvolutionalPanelFilterBase);

  using ReconstructionImageType = typename Superclass::ReconstructionImageType;
  using DictionaryImageType = DiCoDiLeDetail::DictionaryFor<TInputImage>;

  /** The atoms, along one more axis. Without them, they are learned from the image. */
  itkSetInputMacro(Dictionary, DictionaryImageType);
  itkGetInputMacro(Dictionary, DictionaryImageType);

  ReconstructionImageType *
  GetReconstructionOutput(unsigned int image = 0) override
  {
    this->RequireInput(image);
    return this->GetOutput();
  }

  /** A new image each time, over this rank's piece, that belongs to no pipeline. GetResidualOutput() does. */
  typename ReconstructionImageType::Pointer
  GetResidual()
  {
    this->Solve();
    const auto image = ReconstructionImageType::New();
    DiCoDiLeDetail::Describe(*image, *this->GetInput(), this->GetInput()->GetNumberOfComponentsPerPixel());
    image->SetRequestedRegion(this->GetPiece());
    this->DrawSafely([&] { this->DrawPicture(dicodile::Picture::Residual, 0, *image); });
    return image;
  }

protected:
  explicit ConvolutionalPanelFilterBase(dicodile::Task task)
    : Superclass(task)
  {}
  ~ConvolutionalPanelFilterBase() override = default;

  dicodile::Problem
  StateProblem(bool solving) const override
  {
    dicodile::Problem problem = Superclass::StateProblem(solving);
    problem.dictionary = DiCoDiLeDetail::ToDictionary(this->GetDictionary(), solving);
    return problem;
  }
};
} // namespace itk

#endif
