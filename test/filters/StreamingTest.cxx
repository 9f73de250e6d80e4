#include "Scenes.h"
#include "exchange/Resources.h"
#include "itkConvolutionalDetectionImageFilter.h"
#include "itkConvolutionalSparseCodingImageFilter.h"

namespace
{
using namespace scenes;
using Image = Floats<2>;

/** 64 MB of pixels that are never there: a spot every 500. It notes what it is asked for. */
class Spots : public itk::ImageSource<Image>
{
public:
  using Self = Spots;
  using Pointer = itk::SmartPointer<Self>;
  itkFactorylessNewMacro(Self);

  static constexpr itk::SizeValueType Side = 4000;

  int                requests = 0;
  int                failsAfter = std::numeric_limits<int>::max();
  bool               streams = true;
  itk::SizeValueType largest = 0;

private:
  void
  GenerateOutputInformation() override
  {
    this->GetOutput()->SetLargestPossibleRegion({ { { -100, 50 } }, { { Side, Side } } });
  }

  void
  EnlargeOutputRequestedRegion(itk::DataObject * output) override
  {
    if (!streams)
    {
      output->SetRequestedRegionToLargestPossibleRegion();
    }
  }

  void
  GenerateData() override
  {
    if (++requests > failsAfter)
    {
      itkExceptionMacro("the disk is gone");
    }
    this->AllocateOutputs();
    Image &    image = *this->GetOutput();
    const auto region = image.GetBufferedRegion();
    largest = std::max(largest, region.GetNumberOfPixels());
    std::memset(image.GetBufferPointer(), 0, region.GetNumberOfPixels() * sizeof(float));
    for (int spot = 0; spot < 64; ++spot)
    {
      if (const Image::IndexType at{ { 150 + spot % 8 * 500, 300 + spot / 8 * 500 } }; region.IsInside(at))
      {
        image.SetPixel(at, 10);
      }
    }
  }
};

std::string
BudgetOf(double more)
{
  return dicodile::FormatBytes(dicodile::ResidentBytes() + more);
}

class Streaming : public testing::Test
{
protected:
  void
  SetUp() override
  {
    const auto dot = Blank<Floats<3>>(itk::Size<3>{ { 3, 3, 1 } });
    dot->SetPixel({ { 1, 1, 0 } }, 1);
    coder->SetInput(source->GetOutput());
    coder->SetDictionary(dot);
    coder->SetMemory(BudgetOf(70e6));
  }

  Spots::Pointer                                            source = Spots::New();
  itk::ConvolutionalSparseCodingImageFilter<Image>::Pointer coder =
    itk::ConvolutionalSparseCodingImageFilter<Image>::New();
};

TEST_F(Streaming, UpstreamIsAskedForRegionsAndTheOutputsCostOneSolve)
{
  int solves = 0;
  coder->AddObserver(itk::StartEvent(), [&](const auto &) { ++solves; });
  ASSERT_EQ(coder->GetActivations().size(), 64U);
  EXPECT_NEAR(coder->GetCost(), 64 * (0.5 + 9), 64 * 0.5e-4);
  for (const Image::IndexType at : { Image::IndexType{ { 150, 300 } }, Image::IndexType{ { 3650, 3800 } } })
  {
    Image & residual = *coder->GetResidualOutput();
    residual.SetRequestedRegion({ at, { { 5, 5 } } });
    residual.Update();
    EXPECT_NEAR(residual.GetPixel(at), 1, coder->GetTolerance());
  }
  coder->Solve();
  EXPECT_EQ(solves, 1);
  EXPECT_LT(source->largest, Spots::Side * Spots::Side / 10);
  source->Modified();
  coder->Solve();
  EXPECT_EQ(solves, 2);
}

TEST_F(Streaming, AFailureHalfWayIsPassedOnAndTheFilterWorksAgain)
{
  source->failsAfter = 15;
  EXPECT_THROW(coder->Solve(), itk::ExceptionObject);
  source->failsAfter = std::numeric_limits<int>::max();
  EXPECT_EQ(coder->GetActivations().size(), 64U);
}

TEST_F(Streaming, WhatCannotStreamIsRefusedBeforeAnythingIsRead)
{
  ExpectRefusal(coder, "stream the output");
  source->streams = false;
  ExpectRefusal(coder->GetActivationsOutput(), "upstream cannot stream");
  EXPECT_EQ(source->requests, 0);
}

TEST_F(Streaming, DetectionAsksForPanels)
{
  const auto detector = itk::ConvolutionalDetectionImageFilter<Image>::New();
  detector->SetInput(source->GetOutput());
  detector->SetDictionary(coder->GetDictionary());
  detector->SetMemory(BudgetOf(70e6));
  source->failsAfter = 70;
  ExpectRefusal(detector, "stream the output");
  EXPECT_THROW(detector->Solve(), itk::ExceptionObject);
  EXPECT_GT(source->requests, 70);
  EXPECT_LT(source->largest, Spots::Side * Spots::Side / 10);
}
} // namespace
