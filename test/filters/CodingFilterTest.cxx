#include "Scenes.h"
#include "exchange/Resources.h"
#include "itkConvolutionalSparseCodingImageFilter.h"
#include "itkRGBPixel.h"
#include "itkStreamingImageFilter.h"

#include <algorithm>
#include <limits>
#include <sstream>

// If an image is v times one atom of norm 1, the optimal code is that one activation, with the value v - lambda.
namespace
{
using namespace scenes;

template <typename TImage>
using Coder = itk::ConvolutionalSparseCodingImageFilter<TImage>;

template <unsigned int VDimension>
void
ExpectCornersFound(const itk::ImageRegion<VDimension> & region, const itk::Size<VDimension + 1> & dictionarySize)
{
  Activations<VDimension> planted{ { region.GetIndex(), 1, 5 }, { region.GetUpperIndex(), 0, -3 } };
  for (unsigned int axis = 0; axis < VDimension; ++axis)
  {
    const auto side = static_cast<int>(dictionarySize[axis]);
    planted[0].centre[axis] += side / 2;
    planted[1].centre[axis] += side / 2 - (side - 1);
  }
  const auto atoms = RandomAtoms(dictionarySize);
  const auto coder = Coder<Floats<VDimension>>::New();
  coder->SetInput(Plant(region, *atoms, planted));
  coder->SetDictionary(atoms);
  coder->SetTolerance(1e-4);
  coder->Update();

  EXPECT_NEAR(coder->GetLambdaMax(), 5, 1e-4);
  EXPECT_NEAR(coder->GetLambda(), 0.5, 1e-5);
  EXPECT_NEAR(coder->GetCost(), 0.25 + 0.5 * (4.5 + 2.5), 1e-3);
  EXPECT_TRUE(coder->GetConverged());
  planted[0].value = 4.5;
  planted[1].value = -2.5;
  const auto & found = coder->GetActivations();
  ASSERT_EQ(found.size(), 2U);
  for (int at = 0; at < 2; ++at)
  {
    EXPECT_EQ(found[at].centre, planted[at].centre);
    EXPECT_EQ(found[at].atom, planted[at].atom);
    EXPECT_NEAR(found[at].value, planted[at].value, 1e-3);
    EXPECT_NEAR(coder->GetOutput()->GetPixel(planted[at].centre)[planted[at].atom], planted[at].value, 1e-3);
  }
  const float * codes = coder->GetOutput()->GetBufferPointer();
  EXPECT_EQ(std::count_if(codes, codes + region.GetNumberOfPixels() * 2, [](float code) { return code != 0; }), 2);
  EXPECT_LT(SquaredDistance(*coder->GetReconstruction(), *Plant(region, *atoms, planted)), 1e-5);
}

TEST(CodingFilter, FindsEvenAndOddAtomsAtTheFirstAndLastPosition)
{
  ExpectCornersFound<1>({ { { -7 } }, { { 60 } } }, { { 8, 2 } });
  ExpectCornersFound<1>({ { { 0 } }, { { 60 } } }, { { 9, 2 } });
  ExpectCornersFound<2>({ { { 5, -3 } }, { { 31, 22 } } }, { { 4, 6, 2 } });
  ExpectCornersFound<2>({ { { 0, 0 } }, { { 31, 22 } } }, { { 5, 3, 2 } });
  ExpectCornersFound<3>({ { { 1, 2, 3 } }, { { 14, 13, 12 } } }, { { 4, 3, 2, 2 } });
  ExpectCornersFound<3>({ { { 0, 0, 0 } }, { { 14, 13, 12 } } }, { { 3, 4, 5, 2 } });
}

TEST(CodingFilter, CodesIntegerColourPixels)
{
  using Colours = itk::Image<itk::RGBPixel<unsigned char>, 1>;
  const auto image = Blank<Colours>(itk::Size<1>{ { 20 } });
  image->GetPixel({ { 6 } }).Set(0, 120, 0);
  image->GetPixel({ { 7 } }).Set(0, 0, 160);
  const auto coder = Coder<Colours>::New();
  const auto atoms = Blank<Coder<Colours>::DictionaryImageType>(itk::Size<2>{ { 2, 1 } }, 3);
  atoms->GetPixel({ { 0, 0 } })[1] = 0.6F;
  atoms->GetPixel({ { 1, 0 } })[2] = 0.8F;
  coder->SetInput(image);
  coder->SetDictionary(atoms);
  coder->SetTolerance(1e-4);

  ASSERT_EQ(coder->GetActivations().size(), 1U);
  EXPECT_EQ(coder->GetActivations()[0].centre[0], 7);
  EXPECT_NEAR(coder->GetReconstruction()->GetPixel({ { 7 } })[2], 0.9 * 160, 0.01);

  coder->SetDictionary(Blank<Coder<Colours>::DictionaryImageType>(itk::Size<2>{ { 2, 1 } }, 2));
  ExpectRefusal(coder, "channels");
}

TEST(CodingFilter, CodesDoublesBeyondTheRangeOfFloat)
{
  using Doubles = itk::Image<double, 1>;
  const auto atoms = RandomAtoms<2>({ { 7, 1 } });
  const auto shape = Plant<1>(itk::Size<1>{ { 40 } }, *atoms, { { { { 11 } }, 0, 1 } });
  for (const double unit : { 1e-100, 1e100 })
  {
    const auto image = Blank<Doubles>(shape->GetBufferedRegion());
    ForEachIndex(*image, [&](const auto & at) { image->SetPixel(at, unit * shape->GetPixel(at)); });
    const auto coder = Coder<Doubles>::New();
    coder->SetInput(image);
    coder->SetDictionary(atoms);
    coder->SetLambda(0.25 * unit);
    coder->SetTolerance(1e-4);
    EXPECT_NEAR(coder->GetCodes()->GetPixel({ { 11 } })[0] / unit, 0.75, 1e-4);
    EXPECT_NEAR(coder->GetCost() / unit / unit, 0.25 * 0.25 / 2 + 0.25 * 0.75, 1e-4);
  }
}

class CodingPipeline : public testing::Test
{
protected:
  CodingPipeline()
  {
    itk::Object::GlobalWarningDisplayOff();
    coder->SetInput(image);
    coder->SetDictionary(atoms);
    coder->AddObserver(itk::StartEvent(), [this](const itk::EventObject &) { ++solves; });
  }

  /** Unlike the planted image, this takes many rounds to code. */
  void
  UseNoise() const
  {
    coder->SetInput(RandomAtoms<2>({ { 90, 80 } }, 7));
    coder->SetTolerance(1e-3);
  }

  itk::ImageRegion<2>       region{ { { -4, 9 } }, { { 40, 30 } } };
  Floats<3>::Pointer        atoms = RandomAtoms<3>({ { 6, 5, 3 } });
  Floats<2>::Pointer        image = Plant<2>(region, *atoms, { { { { 3, 15 } }, 2, 10 }, { { { 25, 30 } }, 0, -4 } });
  Coder<Floats<2>>::Pointer coder = Coder<Floats<2>>::New();
  int                       solves = 0;
};

TEST_F(CodingPipeline, KeepsTheInputsGeometry)
{
  Floats<2>::DirectionType turn;
  turn(0, 1) = -1;
  turn(1, 0) = 1;
  image->SetDirection(turn);
  image->SetOrigin(std::array{ 3.5, -2.0 }.data());
  image->SetSpacing(std::array{ 0.5, 2.0 }.data());
  for (const auto * output : std::array<itk::ImageBase<2> *, 2>{ coder->GetCodes(), coder->GetReconstruction() })
  {
    EXPECT_EQ(output->GetBufferedRegion(), region);
    EXPECT_EQ(output->GetOrigin(), image->GetOrigin());
    EXPECT_EQ(output->GetSpacing(), image->GetSpacing());
    EXPECT_EQ(output->GetDirection(), turn);
  }
}

TEST_F(CodingPipeline, AllocatesOnlyWhatIsAskedFor)
{
  EXPECT_EQ(coder->GetActivations().size(), 2U);
  EXPECT_EQ(coder->GetReconstructionOutput()->GetBufferPointer(), nullptr);
  EXPECT_NE(coder->GetReconstruction()->GetBufferPointer(), nullptr);
  EXPECT_EQ(coder->GetOutput()->GetBufferPointer(), nullptr);
  coder->Update();
  EXPECT_NEAR(coder->GetOutput()->GetPixel({ { 3, 15 } })[2], 9, 0.02);
  EXPECT_EQ(solves, 1);
}

TEST_F(CodingPipeline, SolvesAgainOnlyAfterAChange)
{
  coder->GetReconstruction();
  coder->Update();
  coder->SetRegularization(0.1);
  coder->Update();
  EXPECT_EQ(solves, 1);

  coder->SetLambda(5);
  coder->Update();
  EXPECT_EQ(solves, 2);
  const auto expected = Plant<2>(region, *atoms, { { { { 3, 15 } }, 2, 5 } });
  EXPECT_LT(SquaredDistance(*coder->GetReconstruction(), *expected), 0.01);

  image->Modified();
  coder->Solve();
  EXPECT_EQ(solves, 3);
}

TEST_F(CodingPipeline, StreamsFromOneSolve)
{
  const auto streamer = itk::StreamingImageFilter<Floats<2>, Floats<2>>::New();
  streamer->SetInput(coder->GetReconstructionOutput());
  streamer->SetNumberOfStreamDivisions(10);
  streamer->Update();
  EXPECT_EQ(solves, 1);
  EXPECT_LT(coder->GetReconstructionOutput()->GetBufferedRegion().GetNumberOfPixels(), region.GetNumberOfPixels());
  EXPECT_LT(SquaredDistance(*streamer->GetOutput(), *Plant(region, *atoms, coder->GetActivations())), 1e-10);
}

TEST_F(CodingPipeline, DrawsTheCodesOfTheRequestedRegion)
{
  const itk::ImageRegion<2> part{ { { 20, 28 } }, { { 8, 5 } } };
  coder->GetOutput()->SetRequestedRegion(part);
  coder->Update();
  EXPECT_EQ(coder->GetOutput()->GetBufferedRegion(), part);
  EXPECT_NEAR(coder->GetOutput()->GetPixel({ { 25, 30 } })[0], -3, 0.02);
}

TEST_F(CodingPipeline, PositiveAllowsNoNegativeValue)
{
  coder->PositiveOn();
  ASSERT_FALSE(coder->GetActivations().empty());
  for (const auto & activation : coder->GetActivations())
  {
    EXPECT_GT(activation.value, 0);
  }
}

TEST_F(CodingPipeline, IgnoresMissingPixels)
{
  const double lost = std::pow(atoms->GetPixel({ { 3, 2, 2 } }), 2);
  image->SetPixel({ { 3, 15 } }, std::numeric_limits<float>::quiet_NaN());
  coder->SetLambda(1);
  coder->SetTolerance(1e-3);
  EXPECT_NEAR(coder->GetCodes()->GetPixel({ { 3, 15 } })[2], 10 - 1 / (1 - lost), 0.01);
}

TEST_F(CodingPipeline, WarmStartSavesIterations)
{
  UseNoise();
  coder->SetInitialActivations(coder->GetActivations());
  const int    coldIterations = coder->GetElapsedIterations();
  const double coldCost = coder->GetCost();
  coder->Solve();
  EXPECT_EQ(solves, 2);
  EXPECT_LT(coder->GetElapsedIterations(), coldIterations);
  EXPECT_NEAR(coder->GetCost() / coldCost, 1, 1e-4);
}

TEST_F(CodingPipeline, ReportsProgressAndAborts)
{
  UseNoise();
  bool               abort = true;
  std::vector<float> progress;
  coder->AddObserver(itk::IterationEvent(), [&](const itk::EventObject &) {
    EXPECT_GT(coder->GetCost(), 0);
    progress.push_back(coder->GetProgress());
    if (abort)
    {
      coder->AbortGenerateDataOn();
    }
  });
  EXPECT_THROW(coder->Update(), itk::ProcessAborted);
  EXPECT_EQ(progress.size(), 1U);

  abort = false;
  progress.clear();
  coder->Update();
  EXPECT_TRUE(coder->GetConverged());
  EXPECT_GT(progress.size(), 1U);
  EXPECT_TRUE(std::is_sorted(progress.begin(), progress.end()));
  EXPECT_FLOAT_EQ(coder->GetProgress(), 1);
}

TEST_F(CodingPipeline, PassesOnAnObserversException)
{
  UseNoise();
  coder->AddObserver(itk::IterationEvent(), [](const itk::EventObject &) { throw std::domain_error("observer"); });
  EXPECT_THROW(coder->Update(), std::domain_error);
}

TEST_F(CodingPipeline, WarnsWhenTimeRunsOut)
{
  UseNoise();
  coder->SetTimeLimit(1e-9);
  itk::Object::GlobalWarningDisplayOn();
  testing::internal::CaptureStderr();
  coder->Solve();
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "WARNING", testing::internal::GetCapturedStderr());
  EXPECT_FALSE(coder->GetConverged());
  EXPECT_EQ(coder->GetEnding(), dicodile::Ending::TimeLimit);
}

TEST_F(CodingPipeline, SaysWhyTheCodeIsEmpty)
{
  coder->SetLambda(11);
  EXPECT_TRUE(coder->GetActivations().empty());
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "lambda", coder->GetWarning());
}

TEST_F(CodingPipeline, WorkUnitsLimitTheThreads)
{
  coder->SetNumberOfWorkUnits(3);
  coder->Solve();
  EXPECT_EQ(coder->GetWorkers(), std::min(3, dicodile::CountFreeCores()));
  std::ostringstream text;
  coder->Print(text);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "Threads: 3", text.str());
}

TEST_F(CodingPipeline, RefusesBadInputAndRecovers)
{
  coder->SetRegularization(std::nan(""));
  ExpectRefusal(coder, "regularization");
  coder->SetRegularization(0.1);
  coder->SetDictionary(nullptr);
  ExpectRefusal(coder, "Dictionary");
  coder->SetDictionary(Floats<3>::New());
  ExpectRefusal(coder, "empty");
  coder->SetDictionary(Blank<Floats<3>>(itk::Size<3>{ { 4, 4, 2 } }));
  ExpectRefusal(coder, "zero");
  coder->SetDictionary(RandomAtoms<3>({ { 41, 4, 2 } }));
  ExpectRefusal(coder, "larger");
  coder->SetDictionary(atoms);
  EXPECT_EQ(coder->GetActivations().size(), 2U);
}
} // namespace
