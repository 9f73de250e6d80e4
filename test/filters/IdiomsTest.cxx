#include "Scenes.h"
#include "itkConvolutionalDetectionImageFilter.h"
#include "itkConvolutionalDictionaryLearningFilter.h"
#include "itkConvolutionalReconstructionImageFilter.h"
#include "itkConvolutionalRestorationImageFilter.h"
#include "itkConvolutionalSparseCodingImageFilter.h"
#include "itkInPlaceImageFilter.h"

#include <sstream>
#include <thread>

// ITK's everyday idioms, on every output of every filter.
namespace
{
using namespace scenes;
using Image = Floats<2>;
using Codes = itk::VectorImage<float, 2>;
using Coder = itk::ConvolutionalSparseCodingImageFilter<Image>;
using Learner = itk::ConvolutionalDictionaryLearningFilter<Image>;
using Detector = itk::ConvolutionalDetectionImageFilter<Image>;
using Restorer = itk::ConvolutionalRestorationImageFilter<Image>;
using Rebuilder = itk::ConvolutionalReconstructionImageFilter<Codes, Floats<3>>;

/** Copies its input, or fails on demand. In place, it then spoils the pixels that it was given. */
template <typename TImage>
class Relay : public itk::InPlaceImageFilter<TImage>
{
public:
  using Self = Relay;
  using Pointer = itk::SmartPointer<Self>;
  itkNewMacro(Self);

  enum Step
  {
    Nowhere,
    Information,
    Request,
    Pixels
  };
  Step failsAt = Nowhere;

protected:
  Relay() { this->InPlaceOff(); }

  void
  FailAt(Step step)
  {
    if (failsAt == step)
    {
      itkExceptionMacro("broken upstream");
    }
  }

  void
  GenerateOutputInformation() override
  {
    FailAt(Information);
    itk::InPlaceImageFilter<TImage>::GenerateOutputInformation();
    this->GetOutput()->SetNumberOfComponentsPerPixel(this->GetInput()->GetNumberOfComponentsPerPixel());
  }

  void
  GenerateInputRequestedRegion() override
  {
    FailAt(Request);
    itk::InPlaceImageFilter<TImage>::GenerateInputRequestedRegion();
  }

  void
  GenerateData() override
  {
    FailAt(Pixels);
    this->AllocateOutputs();
    ForEachIndex(*this->GetOutput(),
                 [&](const auto & at) { this->GetOutput()->SetPixel(at, this->GetInput()->GetPixel(at)); });
    if (this->GetRunningInPlace())
    {
      this->GetOutput()->GetBufferPointer()[0] = 1e6;
    }
  }
};

template <typename TImage>
std::vector<float>
ValuesOf(const TImage & image)
{
  const float * first = image.GetBufferPointer();
  return { first, first + image.GetBufferedRegion().GetNumberOfPixels() * image.GetNumberOfComponentsPerPixel() };
}

class Idioms : public testing::Test
{
protected:
  /** Two atoms apart, so that at lambda 1 each comes back with 1 taken off. */
  Image::Pointer
  Scene(itk::SizeValueType side, double shrunk = 0) const
  {
    const auto scene = Plant<2>({ { { 2, 3 } }, { { side, side } } },
                                *atoms,
                                { { { { 7, 8 } }, 1, 10 - shrunk }, { { { 17, 18 } }, 0, 4 - shrunk } });
    AddNoise(*scene, noise);
    return scene;
  }

  template <typename TFilter>
  typename TFilter::Pointer
  Make()
  {
    const auto     filter = TFilter::New();
    constexpr bool codes = std::is_same_v<TFilter, Coder> || std::is_same_v<TFilter, Learner>;
    noise = codes ? 0 : 0.1;
    source->SetInput(Scene(24));
    filter->SetInput(source->GetOutput());
    filter->SetThreads(1);
    if constexpr (codes)
    {
      filter->SetLambda(1);
      filter->SetTolerance(1e-4);
    }
    if constexpr (std::is_same_v<TFilter, Learner>)
    {
      filter->SetInitialDictionary(atoms);
      filter->SetIterations(1);
    }
    else
    {
      filter->SetDictionary(atoms);
    }
    return filter;
  }

  Rebuilder::Pointer
  MakeRebuilder()
  {
    upstream = Make<Coder>();
    const auto rebuilder = Rebuilder::New();
    rebuilder->SetInput(upstream->GetOutput());
    rebuilder->SetDictionary(atoms);
    return rebuilder;
  }

  /** Calls `check(make, outputOf)` for each image output of each filter. */
  template <typename TCheck>
  void
  ForEachOutput(const TCheck & check)
  {
    const auto primary = [](const auto & filter) { return filter->GetOutput(); };
    const auto ofSolver = [&](const auto & make) {
      check(make, primary);
      check(make, [](const auto & filter) { return filter->GetReconstructionOutput(); });
      check(make, [](const auto & filter) { return filter->GetResidualOutput(); });
    };
    ofSolver([&] { return Make<Coder>(); });
    ofSolver([&] { return Make<Learner>(); });
    ofSolver([&] { return Make<Detector>(); });
    // At a strength of 0, the restored image is drawn from the input.
    for (const double strength : { 1.0, 0.0 })
    {
      ofSolver([&] {
        auto restorer = Make<Restorer>();
        restorer->SetStrength(strength);
        restorer->GlobalWarningDisplayOff();
        return restorer;
      });
    }
    const auto codes = [](const auto & filter) { return filter->GetCodesOutput(); };
    check([&] { return Make<Coder>(); }, codes);
    check([&] { return Make<Learner>(); }, codes);
    check([&] { return MakeRebuilder(); }, primary);
  }

  template <typename TCheck>
  void
  ForEachSolver(const TCheck & check)
  {
    check(Make<Coder>());
    check(Make<Learner>());
    check(Make<Detector>());
    check(Make<Restorer>());
  }

  template <typename TOutput>
  static std::vector<float>
  Updated(TOutput * output)
  {
    output->Update();
    EXPECT_EQ(output->GetBufferedRegion(), output->GetLargestPossibleRegion());
    return ValuesOf(*output);
  }

  const Floats<3>::Pointer    atoms = RandomAtoms<3>({ { 5, 4, 2 } });
  const Relay<Image>::Pointer source = Relay<Image>::New();
  Coder::Pointer              upstream;
  double                      noise = 0;
};

TEST_F(Idioms, ADisconnectedOutputKeepsItsValuesAndTheFilterGoesOn)
{
  ForEachOutput([&](const auto & make, const auto & outputOf) {
    const auto filter = make();
    const auto expected = Updated(outputOf(filter));
    const auto kept = itk::SmartPointer<std::remove_pointer_t<decltype(outputOf(filter))>>(outputOf(filter));
    kept->DisconnectPipeline();
    EXPECT_NE(outputOf(filter), kept);
    EXPECT_EQ(Updated(outputOf(filter)), expected);
    EXPECT_EQ(Updated(kept.GetPointer()), expected);
  });
  const auto                                     coder = Make<Coder>();
  const auto                                     expected = coder->GetActivations();
  const Coder::ActivationListObjectType::Pointer kept = coder->GetActivationsOutput();
  kept->DisconnectPipeline();
  EXPECT_EQ(coder->GetActivations(), expected);
  EXPECT_EQ(kept->Get(), expected);
  EXPECT_LT(SquaredDistance(*coder->GetReconstruction(), *Scene(24, 1)), 1e-5);
}

TEST_F(Idioms, TheCatalogueIsAnOutputThatFollowsTheInputAndCanBeDisconnected)
{
  const auto detector = Make<Detector>();
  detector->SetSignificance(8);
  const Detector::CatalogueObjectType::Pointer kept = detector->GetCatalogueOutput();
  kept->Update();
  EXPECT_EQ(detector->GetOutput()->GetBufferedRegion().GetNumberOfPixels(), 0U);
  ASSERT_EQ(kept->Get().at("atom"), (std::vector{ 1.0, 0.0 }));
  EXPECT_NEAR(kept->Get().at("i")[0], 7, 0.1);
  source->SetInput(Scene(24, 4));
  kept->Update();
  EXPECT_EQ(kept->Get().at("atom"), std::vector{ 1.0 });
  kept->DisconnectPipeline();
  source->SetInput(Scene(24));
  EXPECT_EQ(detector->GetColumn("atom").size(), 2U);
  EXPECT_EQ(kept->Get().at("atom").size(), 1U);
}

TEST_F(Idioms, ASecondUpdateOfAnyOutputSolvesNothing)
{
  ForEachSolver([](const auto & filter) {
    int solves = 0;
    filter->AddObserver(itk::StartEvent(), [&](const auto &) { ++solves; });
    for (int round = 0; round < 2; ++round)
    {
      filter->Solve();
      filter->Update();
      filter->GetResidualOutput()->Update();
      filter->GetResidual();
      filter->GetReconstruction();
      filter->SetThreads(1);
    }
    EXPECT_EQ(solves, 1);
    EXPECT_EQ(filter->GetWorkers(), 1);
  });
}

TEST_F(Idioms, AnAbortThrowsAndTheNextUpdateWorks)
{
  ForEachSolver([](const auto & filter) {
    const auto tag = filter->AddObserver(itk::IterationEvent(), [&](const auto &) { filter->AbortGenerateDataOn(); });
    EXPECT_THROW(filter->Update(), itk::ProcessAborted);
    EXPECT_EQ(filter->GetEnding(), dicodile::Ending::Aborted);
    filter->RemoveObserver(tag);
    filter->Update();
    EXPECT_TRUE(filter->GetConverged());
  });
}

TEST_F(Idioms, AWarningSpellsOptionsAsAFilterDoes)
{
  const auto learner = Learner::New();
  const auto sky = Scene(40);
  ForEachIndex(*sky, [&](const auto & at) { sky->GetPixel(at) += 100; });
  learner->SetInput(sky);
  learner->SetAtoms(2);
  learner->SetAtomSize(6);
  learner->SetIterations(2);
  learner->GlobalWarningDisplayOff();
  learner->Solve();
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "(SetHighPass(3))", learner->GetWarning());
}

TEST_F(Idioms, AnOutputOutlivesItsFilter)
{
  ForEachOutput([&](const auto & make, const auto & outputOf) {
    auto       filter = make();
    const auto expected = Updated(outputOf(filter));
    const auto kept = itk::SmartPointer<std::remove_pointer_t<decltype(outputOf(filter))>>(outputOf(filter));
    filter = nullptr;
    EXPECT_EQ(Updated(kept.GetPointer()), expected);
  });
}

TEST_F(Idioms, GraftsComeBackFilled)
{
  ForEachOutput([&](const auto & make, const auto & outputOf) {
    const auto expected = Updated(outputOf(make()));
    const auto filter = make();
    const auto outer = std::remove_pointer_t<decltype(outputOf(filter))>::New();
    filter->UpdateOutputInformation();
    outer->CopyInformation(outputOf(filter));
    outer->SetRegions(outer->GetLargestPossibleRegion());
    outer->Allocate(true);
    outputOf(filter)->Graft(outer);
    outputOf(filter)->Update();
    outer->Graft(outputOf(filter));
    EXPECT_EQ(ValuesOf(*outer), expected);
  });
}

TEST_F(Idioms, ReleasedAndOverwrittenDataAreDrawnAgain)
{
  ForEachOutput([&](const auto & make, const auto & outputOf) {
    const auto expected = Updated(outputOf(make()));
    for (const bool inPlace : { false, true })
    {
      const auto filter = make();
      const auto consumer = Relay<std::remove_pointer_t<decltype(outputOf(filter))>>::New();
      source->SetReleaseDataFlag(!inPlace);
      filter->SetReleaseDataFlag(!inPlace);
      filter->Update();
      consumer->SetInput(outputOf(filter));
      consumer->SetInPlace(inPlace);
      EXPECT_EQ(Updated(consumer->GetOutput()) == expected, !inPlace);
      EXPECT_EQ(Updated(outputOf(filter)), expected);
    }
  });
}

TEST_F(Idioms, ANewInputMayHaveAnotherSize)
{
  ForEachOutput([&](const auto & make, const auto & outputOf) {
    const auto filter = make();
    const auto itsSource = upstream;
    for (const itk::SizeValueType side : { 24, 30, 21 })
    {
      const auto fresh = make();
      source->SetInput(Scene(side));
      source->UpdateLargestPossibleRegion();
      EXPECT_EQ(Updated(outputOf(filter)), Updated(outputOf(fresh)));
    }
  });
}

TEST_F(Idioms, AnUpdateWorksAfterAFailureInAnyPass)
{
  ForEachOutput([&](const auto & make, const auto & outputOf) {
    const auto expected = Updated(outputOf(make()));
    for (const auto step : { Relay<Image>::Information, Relay<Image>::Request, Relay<Image>::Pixels })
    {
      const auto filter = make();
      source->failsAt = step;
      ExpectRefusal(outputOf(filter), "broken upstream");
      source->failsAt = Relay<Image>::Nowhere;
      EXPECT_EQ(Updated(outputOf(filter)), expected);
    }
  });
}

template <typename TFilter>
void
ExpectHarmlessGetters()
{
  const auto         filter = TFilter::New();
  std::ostringstream text;
  filter->Print(text);
  EXPECT_EQ(filter->GetEnding(), dicodile::Ending::NotRun);
  EXPECT_FALSE(filter->GetConverged());
  EXPECT_THROW(filter->GetPiece(), itk::ExceptionObject);
  EXPECT_THROW(filter->Solve(), itk::ExceptionObject);
  EXPECT_THROW(filter->GetResidual(), itk::ExceptionObject);
  EXPECT_THROW(filter->GetReconstruction(), itk::ExceptionObject);
  EXPECT_THROW(filter->GetResidualOutput(1), itk::ExceptionObject);
  if constexpr (std::is_same_v<TFilter, Coder> || std::is_same_v<TFilter, Learner>)
  {
    EXPECT_EQ(filter->GetNumberOfActivations(), 0U);
    EXPECT_THROW(filter->GetActivations(), itk::ExceptionObject);
    EXPECT_THROW(filter->GetCodesOutput(1), itk::ExceptionObject);
  }
}

TEST_F(Idioms, GettersBeforeTheFirstUpdateClaimNothing)
{
  ExpectHarmlessGetters<Coder>();
  ExpectHarmlessGetters<Learner>();
  ExpectHarmlessGetters<Detector>();
  ExpectHarmlessGetters<Restorer>();
  EXPECT_TRUE(Learner::New()->GetCosts().empty());
  EXPECT_THROW(Detector::New()->GetColumnNames(), itk::ExceptionObject);
  const auto coder = Coder::New();
  coder->SetInput(Scene(24));
  EXPECT_THROW(coder->GetPiece(), itk::ExceptionObject);
}

TEST_F(Idioms, AFailedRunDoesNotKeepTheLastOnesEnding)
{
  const auto coder = Make<Coder>();
  coder->Solve();
  EXPECT_EQ(coder->GetEnding(), dicodile::Ending::Converged);
  coder->SetLambdaWeights({ 1, 2, 3 });
  ExpectRefusal(coder, "lambda weights");
  EXPECT_EQ(coder->GetEnding(), dicodile::Ending::NotRun);
  EXPECT_FALSE(coder->GetConverged());
}

TEST_F(Idioms, TheOutputOfARemovedImageIsRefused)
{
  const auto learner = Make<Learner>();
  learner->SetInput(1, Scene(30));
  const Image::Pointer second = learner->GetReconstruction(1);
  learner->PopBackInput();
  ExpectRefusal(second, "no input image");
}

TEST_F(Idioms, AMaskMustLieOnTheImage)
{
  const auto image = Scene(24);
  image->SetSpacing(2.0);
  const auto check = [&](const auto & filter) {
    filter->SetInput(image);
    const auto mask = Blank<itk::Image<unsigned char, 2>>(image->GetLargestPossibleRegion());
    mask->FillBuffer(1);
    filter->SetMask(mask);
    EXPECT_NO_THROW(filter->Update()) << "a mask without a geometry is matched by index";
    Image::DirectionType flipped;
    flipped(0, 0) = -1;
    flipped(1, 1) = 1;
    for (int change = 0; change < 3; ++change)
    {
      mask->CopyInformation(image);
      mask->Modified();
      EXPECT_NO_THROW(filter->Update());
      change == 0   ? mask->SetOrigin(std::array{ 0.0, 3.0 }.data())
      : change == 1 ? mask->SetSpacing(2.2)
                    : mask->SetDirection(flipped);
      ExpectRefusal(filter, "another origin, spacing or direction");
    }
  };
  ForEachSolver(check);
}

TEST_F(Idioms, ObserversComputeWithDenormals)
{
  const auto check = [](const auto & filter) {
    int        calls = 0;
    const auto halve = [&](const itk::EventObject &) {
      const volatile float smallest = std::numeric_limits<float>::min();
      EXPECT_GT(smallest / 2, 0);
      ++calls;
    };
    filter->AddObserver(itk::IterationEvent(), halve);
    filter->AddObserver(itk::ProgressEvent(), halve);
    filter->Solve();
    EXPECT_GT(calls, 2);
  };
  ForEachSolver(check);
}

TEST_F(Idioms, WorkUnitsAndTheGlobalDefaultStartNoMoreThreadsThanCores)
{
  const auto coder = Make<Coder>();
  const auto cores = static_cast<int>(std::thread::hardware_concurrency());
  coder->SetNumberOfWorkUnits(100);
  coder->Solve();
  EXPECT_LE(coder->GetWorkers(), cores);

  const auto before = itk::MultiThreaderBase::GetGlobalDefaultNumberOfThreads();
  coder->SetThreads(0);
  for (const int allowed : { 100, 1 })
  {
    itk::MultiThreaderBase::SetGlobalDefaultNumberOfThreads(allowed);
    coder->Modified();
    coder->Solve();
    EXPECT_LE(coder->GetWorkers(), std::min(allowed, cores));
  }
  itk::MultiThreaderBase::SetGlobalDefaultNumberOfThreads(before);
  coder->SetThreads(5);
  coder->Solve();
  EXPECT_EQ(coder->GetWorkers(), 5);
}
} // namespace
