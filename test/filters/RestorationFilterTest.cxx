#include "Scenes.h"
#include "itkConvolutionalRestorationImageFilter.h"
#include "itkStreamingImageFilter.h"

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
