#ifndef itkConvolutionalSparseCodingImageFilter_h
#define itkConvolutionalSparseCodingImageFilter_h

#include "itkConvolutionalCodingFilterBase.h"

namespace itk
{
/** \class ConvolutionalSparseCodingImageFilter
 * \brief Writes an image as a sparse sum of shifted atoms.
 *
 * Minimises \f$ \frac12 \sum W (X - \sum_k Z_k * D_k)^2 + \lambda \|Z\|_1 \f$ over the codes Z, for given atoms D. The
 * weight W is a pixel's inverse variance if there is one, 0 where the pixel is missing or NaN, and otherwise 1. The
 * method is locally greedy coordinate descent (Moreau and Gramfort, IEEE TPAMI, 2020), and the duality gap bounds how
 * far the result is from the optimum.
 *
 * The model assumes that the noise is additive and independent between pixels, that any smooth background has been
 * taken off or is left to HighPass, and that a pattern keeps its size and orientation wherever it occurs. The image has
 * 1 to 3 axes and scalar, RGB or vector pixels.
 *
 * The primary output, which Update() fills, is the code image: the input's grid with one component for each atom.
 * Solve(), GetActivations() and GetReconstruction() do without it.
 *
 * \sa ConvolutionalDictionaryLearningFilter, ConvolutionalReconstructionImageFilter
 * \ingroup DiCoDiLe
 */
template <typename TInputImage, typename TDictionaryImage = DiCoDiLeDetail::DictionaryFor<TInputImage>>
class ITK_TEMPLATE_EXPORT ConvolutionalSparseCodingImageFilter
  : public ConvolutionalCodingFilterBase<TInputImage, DiCoDiLeDetail::CodesFor<TInputImage>>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalSparseCodingImageFilter);

  using Self = ConvolutionalSparseCodingImageFilter;
  using Superclass = ConvolutionalCodingFilterBase<TInputImage, DiCoDiLeDetail::CodesFor<TInputImage>>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(ConvolutionalSparseCodingImageFilter);

  using DictionaryImageType = TDictionaryImage;
  using typename Superclass::ActivationListType;

  static_assert(TDictionaryImage::ImageDimension == TInputImage::ImageDimension + 1,
                "A dictionary has one axis more than the image.");

  /** The last axis counts the atoms. They are used as given, whatever their norm and the dictionary's geometry. */
  itkSetInputMacro(Dictionary, DictionaryImageType);
  itkGetInputMacro(Dictionary, DictionaryImageType);

  /** A warm start, such as the activations found at a nearby lambda. */
  void
  SetInitialActivations(const ActivationListType & activations)
  {
    this->Change(m_InitialActivations, activations);
  }
  itkGetConstReferenceMacro(InitialActivations, ActivationListType);

protected:
  ConvolutionalSparseCodingImageFilter()
    : Superclass(dicodile::Task::Encode)
  {
    this->AddRequiredInputName("Dictionary");
  }
  ~ConvolutionalSparseCodingImageFilter() override = default;

  const DataObject *
  GetGivenDictionary() const override
  {
    return this->GetDictionary();
  }

  dicodile::Problem
  StateProblem(bool solving) const override
  {
    dicodile::Problem problem = Superclass::StateProblem(solving);
    problem.dictionary = DiCoDiLeDetail::ToDictionary(this->GetDictionary(), solving);
    for (std::size_t row = 0; solving && row < m_InitialActivations.size(); ++row)
    {
      const auto & [centre, atom, value] = m_InitialActivations[row];
      problem.activations.push_back(
        { DiCoDiLeDetail::ToBox({ centre, {} }, *this->GetInput()).lower, static_cast<int>(atom), value });
    }
    return problem;
  }

  void
  PrintSelf(std::ostream & os, Indent indent) const override
  {
    Superclass::PrintSelf(os, indent);
    os << indent << "InitialActivations: " << m_InitialActivations.size() << '\n';
  }

private:
  ActivationListType m_InitialActivations;
};
} // namespace itk

#endif
