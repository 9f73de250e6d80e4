#ifndef itkConvolutionalRestorationImageFilter_h
#define itkConvolutionalRestorationImageFilter_h

#include "dicodile/Restoration.h"
#include "itkConvolutionalPanelFilterBase.h"

namespace itk
{
/** \class ConvolutionalRestorationImageFilter
 * \brief Takes the noise off an image, and fills its missing pixels.
 *
 * The output is the mean of several sparse codings, with atoms that are learned from the image unless a dictionary is
 * given. Under MPI a rank can give only GetPiece() of it, unless Gather is on.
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

  /** A factor on the noise to remove; at 0 known pixels stay as they are. Unless set, 1, or 0 for a clean image. */
  void
  SetStrength(double strength)
  {
    this->Change(this->m_Options.strength, strength);
  }
  double
  GetStrength() const
  {
    return this->m_Options.strength.value_or(1);
  }

  /** Whether the pixels are magnitudes with Rician noise, as in MRI. */
  itkSetGetFlagMacro(Rician, rician);
  /** Gives every rank the whole output. */
  itkSetGetFlagMacro(Gather, gather);

  /** The standard deviation of each channel's noise. */
  std::vector<double>
  GetChannelNoise()
  {
    this->Solve();
    return static_cast<const dicodile::Restoration &>(*this->m_Outcome).noise;
  }

protected:
  ConvolutionalRestorationImageFilter() = default;
  ~ConvolutionalRestorationImageFilter() override = default;

  dicodile::Problem
  StateProblem(bool solving) const override
  {
    dicodile::Problem problem = Superclass::StateProblem(solving);
    problem.task = dicodile::Task::Restore;
    return problem;
  }
  dicodile::PanelShare
  ShareOf(const dicodile::Problem & problem) const override
  {
    return dicodile::Restoration::ShareOf(problem);
  }
  std::shared_ptr<const dicodile::Outcome>
  Run(const dicodile::Problem & problem) const override
  {
    return std::make_shared<dicodile::Restoration>(problem);
  }
  dicodile::Option::Scope
  GetScope() const override
  {
    return dicodile::Option::Restoring;
  }
};
} // namespace itk

#endif
