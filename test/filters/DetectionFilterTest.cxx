#include "Scenes.h"
#include "itkConvolutionalDetectionImageFilter.h"
#include "itkFITSImageIO.h"
#include "itkStreamingImageFilter.h"

namespace
{
using namespace scenes;
using Image = Floats<2>;
using Detector = itk::ConvolutionalDetectionImageFilter<Image>;

/** Sixteen Gaussian spots of flux 500 over a background of 50, in a region that does not start at 0. */
class DetectionFilter : public testing::Test
{
protected:
  static std::array<double, 2>
  Place(int spot)
  {
    const int row = spot / 4;
    return { 110 + 20.13 * (spot % 4), -10 + 20 * row + 0.3 * (spot % 4) };
  }

  void
  SetUp() override
  {
    std::mt19937                    generator(1);
    std::normal_distribution<float> noise;
    ForEachIndex(*image, [&](const auto & at) {
      double value = 50 + noise(generator);
      for (int spot = 0; spot < 16; ++spot)
      {
        const double square = std::pow(at[0] - Place(spot)[0], 2) + std::pow(at[1] - Place(spot)[1], 2);
        value += 500 * std::exp(-square / 4) / (4 * itk::Math::pi);
      }
      image->SetPixel(at, static_cast<float>(value));
    });
    image->SetSpacing(0.5);
    detector->SetInput(image);
    detector->SetSignificance(6);
    // On a regular grid, patterns that overlap could not be told from the background.
    detector->SetAtomSize({ { 11, 11 } });
  }

  Image::Pointer    image = Blank<Image>({ { { 100, -20 } }, { { 80, 80 } } });
  Detector::Pointer detector = Detector::New();
};

TEST_F(DetectionFilter, GivesIndicesPointsAndFluxes)
{
  ASSERT_EQ(detector->GetNumberOfSources(), 16U);
  for (int spot = 0; spot < 16; ++spot)
  {
    EXPECT_NEAR(detector->GetColumn("i")[spot], Place(spot)[0], 0.1);
    EXPECT_NEAR(detector->GetColumn("y")[spot], Place(spot)[1] / 2, 0.05);
    EXPECT_NEAR(detector->GetColumn("flux")[spot], 500, 40);
  }
  EXPECT_THROW(detector->GetColumn("colour"), itk::ExceptionObject);
}

TEST_F(DetectionFilter, TakesAnHduNamedErrAsErrors)
{
  const auto spread = Blank<Image>(image->GetLargestPossibleRegion());
  spread->CopyInformation(image);
  spread->FillBuffer(3);
  detector->SetVariance(spread);
  const double asVariance = detector->GetColumn("flux_error").at(0);
  itk::EncapsulateMetaData<std::string>(spread->GetMetaDataDictionary(), "EXTNAME", "ERR");
  detector->Modified();
  EXPECT_NEAR(detector->GetColumn("flux_error").at(0) / asVariance, std::sqrt(3), 0.2);
}

TEST_F(DetectionFilter, HeedsAWidthASaturationAndAHeader)
{
  detector->SetFwhm(3.3);
  detector->SetSaturation(82);
  itk::EncapsulateMetaData(
    image->GetMetaDataDictionary(), itk::FITSImageIO::CardsKey, std::vector<std::string>{ "DATASEC = '[1:40,1:80]'" });
  ASSERT_EQ(detector->GetNumberOfSources(), 8U);
  for (const double flags : detector->GetColumn("flags"))
  {
    EXPECT_NE(static_cast<int>(flags) & dicodile::Source::Saturated, 0);
  }
  detector->SetFwhm(100);
  EXPECT_THROW(detector->Update(), itk::ExceptionObject);
}

TEST_F(DetectionFilter, SolvesOnceForAStreamingConsumer)
{
  int solves = 0;
  detector->AddObserver(itk::StartEvent(), [&](const auto &) { ++solves; });
  const auto streamer = itk::StreamingImageFilter<Image, Image>::New();
  streamer->SetInput(detector->GetOutput());
  streamer->SetNumberOfStreamDivisions(5);
  streamer->Update();
  EXPECT_NEAR(SquaredDistance(*streamer->GetOutput(), *image) / 6400, 1, 0.1);
  const auto residual = detector->GetResidual();
  ForEachIndex(*image, [&](const auto & at) {
    ASSERT_NEAR(residual->GetPixel(at) + streamer->GetOutput()->GetPixel(at), image->GetPixel(at), 1e-4);
  });
  EXPECT_EQ(solves, 1);
  detector->SetSignificance(1000);
  detector->GlobalWarningDisplayOff();
  EXPECT_EQ(detector->GetNumberOfSources(), 0U);
  EXPECT_NE(detector->GetWarning(), "");
}

TEST_F(DetectionFilter, TakesItsOwnPatternsAndAQualityImage)
{
  const auto quality = Blank<Detector::QualityImageType>(image->GetBufferedRegion());
  ForEachIndex(*quality, [&](const auto & at) { quality->SetPixel(at, at[0] < 120 ? 2 : 1); });
  const auto other = Detector::New();
  other->SetInput(image);
  other->SetDictionary(detector->GetPatterns());
  other->SetSignificance(6);
  other->SetQuality(quality);
  other->SetBadBits(2);
  EXPECT_EQ(other->GetNumberOfSources(), 12U);
}

TEST_F(DetectionFilter, TakesTheHighBitsOfAWideQualityImage)
{
  const auto countWith = [&](auto bit) {
    const auto quality = Blank<itk::Image<decltype(bit), 2>>(image->GetBufferedRegion());
    ForEachIndex(*quality, [&](const auto & at) { quality->SetPixel(at, at[0] < 120 ? bit + 1 : 1); });
    detector->SetQuality(quality);
    detector->SetBadBits(static_cast<itk::SizeValueType>(bit));
    return detector->GetNumberOfSources();
  };
  EXPECT_EQ(countWith(std::uint8_t{ 128 }), 12U);
  EXPECT_EQ(countWith(std::int32_t{ 1 } << 30), 12U);
  EXPECT_EQ(countWith(std::uint64_t{ 1 } << 45U), 12U);
  EXPECT_THROW(countWith(std::uint64_t{ 1 } << 60U), itk::ExceptionObject);
  detector->SetQuality(Blank<itk::VectorImage<int, 2>>(image->GetBufferedRegion(), 2));
  ExpectRefusal(detector, "quality image must be");
  detector->SetQuality(nullptr);
  EXPECT_EQ(detector->GetNumberOfSources(), 16U);
}

TEST_F(DetectionFilter, WorksAgainAfterAnAbortOrARefusal)
{
  const auto tag = detector->AddObserver(
    itk::ProgressEvent(), [&](const auto &) { detector->SetAbortGenerateData(detector->GetProgress() > 0.2); });
  EXPECT_THROW(detector->Update(), itk::ProcessAborted);
  detector->RemoveObserver(tag);
  detector->SetAtomSize({ { 200, 5 } });
  ExpectRefusal(detector, "larger");
  detector->SetAtomSize({ { 13, 13 } });
  detector->Update();
  const Image::Pointer kept = detector->GetOutput();
  kept->DisconnectPipeline();
  EXPECT_EQ(detector->GetNumberOfSources(), 16U);
  detector->Update();
  EXPECT_EQ(SquaredDistance(*kept, *detector->GetOutput()), 0);
}
} // namespace
