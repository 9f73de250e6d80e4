#include "Scenes.h"
#include "itkConvolutionalRestorationImageFilter.h"
#include "itkStreamingImageFilter.h"

#include <sstream>

namespace
{
using namespace scenes;
using Image = Floats<2>;

/** Stripes under noise of 10, in a region that does not start at 0. */
class RestorationFilter : public testing::Test
{
protected:
  void
  SetUp() override
  {
    std::mt19937                    generator(1);
    std::normal_distribution<float> noise(0, 10);
    ForEachIndex(*truth, [&](const auto & at) {
      truth->SetPixel(at, static_cast<float>(50 * std::sin(0.5 * at[0] + 0.2 * at[1])));
      noisy->SetPixel(at, truth->GetPixel(at) + noise(generator));
    });
    noisy->SetSpacing(0.5);
    restorer->SetInput(noisy);
  }

  Image::Pointer                                           truth = Blank<Image>({ { { 100, -20 } }, { { 50, 40 } } });
  Image::Pointer                                           noisy = Blank<Image>(truth->GetBufferedRegion());
  itk::ConvolutionalRestorationImageFilter<Image>::Pointer restorer =
    itk::ConvolutionalRestorationImageFilter<Image>::New();
};

TEST_F(RestorationFilter, SolvesOnceForAStreamingConsumer)
{
  int solves = 0;
  restorer->AddObserver(itk::StartEvent(), [&](const auto &) { ++solves; });
  const auto streamer = itk::StreamingImageFilter<Image, Image>::New();
  streamer->SetInput(restorer->GetOutput());
  streamer->SetNumberOfStreamDivisions(4);
  streamer->Update();
  EXPECT_EQ(solves, 1);
  EXPECT_LT(SquaredDistance(*streamer->GetOutput(), *truth), SquaredDistance(*noisy, *truth) / 3);
  EXPECT_EQ(streamer->GetOutput()->GetSpacing(), noisy->GetSpacing());
  EXPECT_NEAR(restorer->GetChannelNoise().at(0), 10, 1.5);
}

TEST_F(RestorationFilter, OnlyFillsAtAStrengthOfZero)
{
  const Image::IndexType hole{ { 120, 0 } };
  noisy->SetPixel(hole, NAN);
  restorer->SetStrength(0);
  restorer->Update();
  EXPECT_NEAR(restorer->GetOutput()->GetPixel(hole), truth->GetPixel(hole), 25);
  noisy->SetPixel(hole, restorer->GetOutput()->GetPixel(hole));
  EXPECT_EQ(SquaredDistance(*restorer->GetOutput(), *noisy), 0);
}

TEST_F(RestorationFilter, LeavesAllOutsideARegionAsItIs)
{
  const Image::RegionType inside{ { { 105, -15 } }, { { 40, 30 } } };
  const auto              region = Blank<itk::Image<unsigned char, 2>>(truth->GetBufferedRegion());
  ForEachIndex(*region, [&](const auto & at) { region->SetPixel(at, inside.IsInside(at) ? 7 : 0); });
  restorer->SetWithin(region);
  const Image & restored = *restorer->GetReconstruction();
  const auto    residual = restorer->GetResidual();
  double        error = 0;
  ForEachIndex(*truth, [&](const auto & at) {
    if (inside.IsInside(at))
    {
      error += std::pow(restored.GetPixel(at) - truth->GetPixel(at), 2) / inside.GetNumberOfPixels();
      return;
    }
    ASSERT_EQ(restored.GetPixel(at), noisy->GetPixel(at));
    ASSERT_EQ(residual->GetPixel(at), 0);
  });
  EXPECT_LT(error, 10 * 10 / 2);

  region->FillBuffer(0);
  region->Modified();
  ExpectRefusal(restorer, "the region to restore is empty");
  restorer->SetWithin(Blank<itk::Image<unsigned char, 2>>(inside));
  ExpectRefusal(restorer, "the region to restore does not have the region");
}

TEST_F(RestorationFilter, DrawsItsNoiseMapOnDemand)
{
  int solves = 0;
  restorer->AddObserver(itk::StartEvent(), [&](const auto &) { ++solves; });
  restorer->Update();
  EXPECT_EQ(restorer->GetNoiseMapOutput()->GetBufferedRegion().GetNumberOfPixels(), 0U);
  const auto streamer = itk::StreamingImageFilter<Image, Image>::New();
  streamer->SetInput(restorer->GetNoiseMapOutput());
  streamer->SetNumberOfStreamDivisions(4);
  streamer->Update();
  const Image & map = *streamer->GetOutput();
  EXPECT_EQ(map.GetBufferedRegion(), noisy->GetBufferedRegion());
  EXPECT_EQ(map.GetSpacing(), noisy->GetSpacing());
  EXPECT_EQ(SquaredDistance(map, *restorer->GetNoiseMap()), 0);
  truth->FillBuffer(10);
  EXPECT_LT(SquaredDistance(map, *truth), 2.0 * 2.0 * map.GetBufferedRegion().GetNumberOfPixels());
  EXPECT_NE(restorer->GetNoiseModel(), "");
  EXPECT_EQ(solves, 1);
}

TEST_F(RestorationFilter, DrawsItsNoiseMapOnceTheVarianceIsReleased)
{
  truth->FillBuffer(100);
  truth->SetSpacing(noisy->GetSpacing());
  const auto variance = itk::StreamingImageFilter<Image, Image>::New();
  variance->SetInput(truth);
  variance->ReleaseDataFlagOn();
  restorer->SetVariance(variance->GetOutput());
  restorer->Update();
  ASSERT_TRUE(variance->GetOutput()->GetDataReleased());
  EXPECT_NEAR(restorer->GetNoiseMap()->GetPixel({ { 120, 0 } }), 10, 2);
}

TEST_F(RestorationFilter, TakesTheImagesSpacing)
{
  noisy->SetSpacing(std::array{ 0.5, 3.0 }.data());
  restorer->Solve();
  std::ostringstream text;
  restorer->Print(text);
  const dicodile::Figure spacing{ "", std::vector{ 0.5, 3.0, 0.0 } };
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "Spacing: " + spacing.Text(), text.str());
}

TEST_F(RestorationFilter, WorksAgainAfterAnAbortOrARefusal)
{
  const auto tag = restorer->AddObserver(itk::ProgressEvent(), [&](const auto &) { restorer->AbortGenerateDataOn(); });
  EXPECT_THROW(restorer->Update(), itk::ProcessAborted);
  restorer->RemoveObserver(tag);
  restorer->RicianOn();
  ExpectRefusal(restorer, "negative");
  restorer->RicianOff();
  restorer->Update();
  EXPECT_LT(SquaredDistance(*restorer->GetOutput(), *truth), SquaredDistance(*noisy, *truth) / 3);
}
} // namespace
