#ifndef itkConvolutionalDictionaryLearningFilter_h
#define itkConvolutionalDictionaryLearningFilter_h

#include "itkConvolutionalCodingFilterBase.h"
#include "itkNumberToString.h"

namespace itk
{
/** \class ConvolutionalDictionaryLearningFilter
 * \brief Learns the atoms that recur in one image or several.
 *
 * Minimises \f$ \frac12 \| X - \sum_k Z_k * D_k \|^2 + \lambda \|Z\|_1 \f$, summed over the images, over the codes Z
 * and atoms with \f$ \|D_k\|_2 \le 1 \f$. Lambda max is taken with the first dictionary, and lambda then stays fixed.
 * It alternates sparse coding with accelerated projected gradient steps on the atoms (Moreau and Gramfort, IEEE TPAMI,
 * 2020). The assumptions are those of coding. The problem is not convex, so the atoms depend on the seed, and the
 * duality gap covers only the code for the final atoms.
 *
 * Give further images with SetInput(1, image) and so on; they share only their number of channels. The primary output
 * is the dictionary, whose last axis counts the atoms, the most used first unless they have lambda weights. The codes
 * belong to that dictionary.
 *
 * With Discover on it finds the patterns that recur, and their number. The size of the outputs then depends on the
 * pixels, so the filter solves in UpdateOutputInformation().
 *
 * \sa ConvolutionalSparseCodingImageFilter
 * \ingroup DiCoDiLe
 */
template <typename TInputImage>
class ITK_TEMPLATE_EXPORT ConvolutionalDictionaryLearningFilter
  : public ConvolutionalCodingFilterBase<TInputImage, DiCoDiLeDetail::DictionaryFor<TInputImage>>
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(ConvolutionalDictionaryLearningFilter);

  using Self = ConvolutionalDictionaryLearningFilter;
  using Superclass = ConvolutionalCodingFilterBase<TInputImage, DiCoDiLeDetail::DictionaryFor<TInputImage>>;
  using Pointer = SmartPointer<Self>;
  using ConstPointer = SmartPointer<const Self>;

  itkNewMacro(Self);
  itkOverrideGetNameOfClassMacro(ConvolutionalDictionaryLearningFilter);

  static constexpr unsigned int ImageDimension = TInputImage::ImageDimension;

  using DictionaryImageType = DiCoDiLeDetail::DictionaryFor<TInputImage>;
  using SizeType = typename TInputImage::SizeType;
  using StartEnum = dicodile::Start;
  using GalleryImageType = VectorImage<unsigned char, 2>;

  /** Finds the patterns that recur, with one activation for each occurrence, in place of the atoms of least cost. */
  itkSetGetFlagMacro(Discover, LearningOptions, discover);

  /** How many atoms to learn; by default 25, or as many as the initial dictionary has. More than that makes it grow.
   * With Discover it is the most to find, and 0, which is then the default, sets no bound. */
  void
  SetAtoms(int atoms)
  {
    this->Change(this->m_Options.template As<dicodile::LearningOptions>().atoms, atoms);
  }
  int
  GetAtoms() const
  {
    dicodile::LearningOptions options = this->m_Options.template As<dicodile::LearningOptions>();
    if (options.discover)
    {
      return options.atoms.value_or(0);
    }
    options.initialDictionary = DiCoDiLeDetail::ToDictionary(this->GetInitialDictionary(), false);
    return options.CountAtoms();
  }

  /** In pixels; by default 16 on each axis, or 8 for a volume. */
  itkSetMacro(AtomSize, SizeType);
  void
  SetAtomSize(SizeValueType side)
  {
    this->SetAtomSize(SizeType::Filled(side));
  }
  itkGetConstReferenceMacro(AtomSize, SizeType);

  /** Whether the first atoms are patches of the images, the default, or noise. */
  itkSetGetOptionMacro(Start, StartEnum, LearningOptions, start);

  itkSetGetOptionMacro(Seed, std::uint64_t, LearningOptions, seed);
  /** Takes the place of AtomSize and Start. Atoms of norm above 1 are scaled down to it. */
  itkSetInputMacro(InitialDictionary, DictionaryImageType);
  itkGetInputMacro(InitialDictionary, DictionaryImageType);

  /** The most iterations to run; 40 by default. */
  itkSetGetOptionMacro(Iterations, int, LearningOptions, iterations);
  /** Learning ends when an iteration lowers the cost by less than this fraction; 1e-4 by default. */
  itkSetGetOptionMacro(CostTolerance, double, LearningOptions, costTolerance);
  /** Tapers the atoms with a Tukey window, which draws each pattern to the middle of its atom. */
  itkSetGetFlagMacro(Window, LearningOptions, window);
  /** Moves each pattern back to the middle of its atom as it drifts. The cost may rise when it does. */
  itkSetGetFlagMacro(CentredAtoms, LearningOptions, centredAtoms);
  /** Each channel of each atom sums to 0. */
  itkSetGetFlagMacro(ZeroMeanAtoms, LearningOptions, zeroMeanAtoms);
  /** No atom has a negative value. */
  itkSetGetFlagMacro(NonNegativeAtoms, LearningOptions, nonNegativeAtoms);
  /** Each atom is one spectrum, over the channels, times one shape. */
  itkSetGetFlagMacro(RankOneAtoms, LearningOptions, rankOneAtoms);
  /** Below 1, the iterations run on seeded random windows that cover this fraction of the pixels. One more then runs on
   * everything, and only that one counts in the costs and the elapsed iterations. */
  itkSetGetOptionMacro(Sample, double, LearningOptions, sample);
  /** The cost after each iteration of the last run. It never rises, unless CentredAtoms is on. */
  virtual const std::vector<double> &
  GetCosts() const
  {
    return this->GetFigures().costs;
  }
  /** The fraction of the images' variance, after any high-pass, that the code explains. */
  virtual double
  GetExplainedVariance() const
  {
    return this->GetFigures().explainedVariance;
  }
  /** The activations for each pixel. */
  virtual double
  GetDensity() const
  {
    return this->GetFigures().density;
  }
  /** How many atoms have no activation. */
  virtual int
  GetUnusedAtoms() const
  {
    return this->GetFigures().unusedAtoms;
  }
  /** How many activations each atom has, over all images and ranks. */
  virtual const std::vector<double> &
  GetOccurrences() const
  {
    return this->GetFigures().occurrences;
  }
  /** After discovery, what the certificate covers, in plain words. Otherwise empty. */
  virtual std::string
  GetCertified() const
  {
    return this->GetFigures().certified;
  }

  /** A new colour picture of each atom beside its strongest and some typical occurrences. It solves first if need be.
   */
  typename GalleryImageType::Pointer
  GetGallery();

  void
  UpdateOutputInformation() override;

protected:
  ConvolutionalDictionaryLearningFilter();
  ~ConvolutionalDictionaryLearningFilter() override = default;

  const DataObject *
  GetGivenDictionary() const override
  {
    return this->GetInitialDictionary();
  }

  int
  CountAtoms() const override;
  dicodile::Problem
  StateProblem(bool solving) const override;
  void
  GenerateOutputInformation() override;
  void
  EnlargeOutputRequestedRegion(DataObject * output) override;
  void
  Draw(DataObject * output) override;
  void
  PrintSelf(std::ostream & os, Indent indent) const override;

private:
  const dicodile::LearningFigures &
  GetFigures() const
  {
    static const dicodile::LearningFigures none;
    return this->GetSolution() != nullptr ? *this->GetSolution()->learning : none;
  }

  SizeType m_AtomSize{};
  bool     m_SolvesToInform{ false };
};
} // namespace itk

#ifndef ITK_MANUAL_INSTANTIATION
#include "itkConvolutionalDictionaryLearningFilter.hxx"
#endif

#endif
