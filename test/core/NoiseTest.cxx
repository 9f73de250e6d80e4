// The model of the noise, against noise that was made to a known one.
#include "Pictures.h"

#include "image/Blanks.h"
#include "image/BlockSpectra.h"
#include "image/Bulk.h"
#include "image/CosineTransform.h"
#include "image/GivenVariance.h"
#include "image/Rician.h"
#include "image/WhiteNoise.h"
#include "image/Windows.h"

#include <gtest/gtest.h>

namespace dicodile
{
namespace
{
const std::array<Index, 3> Sizes{ { { 20000, 1, 1 }, { 140, 140, 1 }, { 28, 28, 28 } } };
const std::array<Index, 3> LargeSizes{ { { 40000, 1, 1 }, { 200, 200, 1 }, { 44, 44, 44 } } };

void
NeverStop()
{}

WhiteNoise
WhiteNoiseIn(const Image & image, bool rician = false)
{
  return { { image }, rician };
}

NoiseModel
ModelOf(const Image & image, const Lengths & spacing = {}, bool rician = false)
{
  NoiseModel  model({ { image, {} } }, { image.box.Size(), spacing, rician }, NeverStop);
  const Index step{ 2, 2, 2 };
  model.SetMap(model.MapSums(image, step, NeverStop), step);
  return model;
}

/** Smooth hills from 0 to 100, with a few soft edges. */
Image
Landscape(const Index & size)
{
  const double length = CountLongAxes(size) == 1 ? 60 : 12;
  return Drawn(size, [&](const Index & at) {
    const double wave = std::sin(at[0] / length + 1) * std::cos(at[1] / length) * std::cos(at[2] / length);
    return 50 + 30 * wave + 20 * std::tanh(8 * wave);
  });
}

Image
UnitNoise(const Index & size, const Lengths & blur = {}, unsigned seed = 1)
{
  const Image noise = WithNoise(Image({ {}, size }, 1), 1, seed).Blurred(blur);
  return noise / Image(noise.box, 1, static_cast<float>(RootMeanSquare(noise)));
}

Image
Times(const Image & image, double factor)
{
  return image * Image(image.box, image.channels, static_cast<float>(factor));
}

TEST(Rician, TheTransformEvensTheNoiseAndItsInverseHasNoBias)
{
  for (const float truth : { 0.0F, 0.5F, 1.0F, 1.5F, 2.0F, 4.0F, 9.9F, 12.0F })
  {
    Image image = WithRicianNoise(Image({ {}, { 60000, 1, 1 } }, 1, truth), 1);
    std::transform(image.values.begin(), image.values.end(), image.values.begin(), Stabilised);
    const auto mean = static_cast<float>(MeanOf(image));
    EXPECT_NEAR(RootMeanSquare(image - Image(image.box, 1, mean)), 1, 0.1) << truth;
    EXPECT_NEAR(Unbiased(mean), truth * std::min(truth, 1.0F), 0.025) << truth;
  }
}

TEST(Rician, TheInverseUndoesTheKnownMeanOfBrightMagnitudes)
{
  // The asymptotic series of the Rician mean.
  for (const float truth : { 6.0F, 9.0F, 9.99F, 10.1F, 50.0F })
  {
    EXPECT_NEAR(Unbiased(truth + 1 / (2 * truth) + 1 / (8 * truth * truth * truth)), truth, 1e-3);
  }
  EXPECT_EQ(Unbiased(-1), 0);
  EXPECT_FLOAT_EQ(Unbiased(1e30F), 1e30F);
}

TEST(WhiteNoise, TheNoiseIsFoundAmongEdgesHolesAndPadding)
{
  for (const Index & size : Sizes)
  {
    Image image = WithHole(WithNoise(Chessboard(size), 2), { {}, OnLongAxes(size, 9, 1) });
    std::fill(image.values.begin() + 8000, image.values.end(), 0.0F);
    EXPECT_NEAR(WhiteNoiseIn(image).deviation, 2, 0.15);
    EXPECT_FALSE(WhiteNoiseIn(image).isClean);
  }
}

TEST(WhiteNoise, RicianNoiseIsFoundInTheDark)
{
  const Image image = WithRicianNoise(Image({ {}, Sizes[1] }, 1), 5);
  EXPECT_LT(WhiteNoiseIn(image).deviation, 3.5);
  EXPECT_NEAR(WhiteNoiseIn(image, true).deviation, 5, 0.5);
}

TEST(WhiteNoise, LabelsRampsAndSmoothTexturesAreClean)
{
  for (const Index & size : Sizes)
  {
    EXPECT_TRUE(WhiteNoiseIn(Chessboard(size)).isClean);
    EXPECT_TRUE(WhiteNoiseIn(WithNoise(Image({ {}, size }, 1), 1).Blurred(2)).isClean);
  }
  // The ramp covers too little of the image to give it any contrast, and its errors are a few steps of a float.
  Image ramp = WithNoise(Drawn(Sizes[1], [](const Index & at) { return 0.37 * at[0] + 0.113 * at[1]; }), 1e-5);
  std::fill(ramp.values.begin() + 1400, ramp.values.end(), 0.0F);
  EXPECT_TRUE(WhiteNoiseIn(ramp).isClean);
}

TEST(WhiteNoise, NoneFollowsTheLargestValue)
{
  Image            image = WithNoise(Chessboard(Sizes[1]), 1);
  const WhiteNoise plain = WhiteNoiseIn(image);
  const Interval   bulk = BulkOf(image.values);
  At(image, { 3, 3, 0 }) = 1e12F;
  const WhiteNoise hot = WhiteNoiseIn(image);
  EXPECT_FALSE(hot.isClean);
  EXPECT_NEAR(hot.deviation, plain.deviation, 0.01);
  EXPECT_NEAR(BulkOf(image.values).Length(), bulk.Length(), 0.01);
}

TEST(Bulk, AWideStarOrPaddingIsNoPartOfTheBulk)
{
  const Image noise = WithNoise(Image({ {}, Sizes[1] }, 1), 1);
  EXPECT_LT(BulkOf((noise + Star(Sizes[1], { 70, 70, 0 }, 1e8, 5.5)).values).Length(), 10);
  Image padded = noise;
  std::fill(padded.values.begin() + 5000, padded.values.end(), -9999.0F);
  EXPECT_NEAR(BulkOf(padded.values).Length(), 2.56, 0.1);
}

TEST(Bulk, ABodyInAirIsPartOfTheBulk)
{
  const Image body = Drawn(Sizes[1], [](const Index & at) { return at[0] < 21 ? 500 : 0; });
  EXPECT_NEAR(BulkOf(WithNoise(body, 1).values).Length(), 500, 3);
}

TEST(CosineTransform, ItMatchesItsSumAndCanBeUndone)
{
  const Index     side{ 4, 1, 3 };
  const Image     block = UnitNoise(side);
  Eigen::ArrayXf  values = Eigen::ArrayXf::Map(block.values.data(), Volume(side));
  CosineTransform transform(side);
  transform.Forward(values);
  double sum = 0;
  ForEachIndex(block.box, [&](const Index & at) {
    sum +=
      block.values[block.box.Offset(at)] * std::cos(M_PI * 3 * (at[0] + 0.5) / 4) * std::cos(M_PI * (at[2] + 0.5) / 3);
  });
  EXPECT_NEAR(values[block.box.Offset({ 3, 0, 1 })], sum * std::sqrt(2.0 / 4 * 2 / 3), 1e-5);
  transform.Inverse(values);
  EXPECT_LT(RootMeanSquare(block - Image(block.box, 1, { values.begin(), values.end() })), 1e-6);
}

TEST(Blanks, OnlyConstantAreasAreBlank)
{
  const Image noise = UnitNoise({ 30, 20, 1 });
  const Box   area{ { 3, 2, 0 }, { 12, 9, 1 } };
  const Image given = KnownOr(WithHole(WithHole(noise, area), { { 20, 0, 0 }, { 23, 20, 1 } }), Image(noise.box, 1, 7));
  Image       found = WithoutBlanks(given);
  ForEachIndex(found.box, [&](const Index & at) { EXPECT_EQ(std::isnan(At(found, at)), area.Contains(at)); });
}

TEST(Windows, TheyAreApartAndWithinTheirBudget)
{
  for (const Index & size : { Index{ 100000, 1, 1 }, Index{ 1000, 700, 1 }, Index{ 90, 80, 70 } })
  {
    const std::vector<Box> windows = SpreadWindows({ {}, size }, 50000);
    Image                  cover({ {}, size }, 1);
    for (const Box & window : windows)
    {
      ForEachIndex(window, [&](const Index & at) { ++At(cover, at); });
    }
    EXPECT_EQ(*std::max_element(cover.values.begin(), cover.values.end()), 1);
    EXPECT_NEAR(MeanOf(cover) * static_cast<double>(Volume(size)), 35000, 15000);
  }
}

TEST(Dependence, ItIsZeroForAnyNoiseAndNotForTextureOrWaves)
{
  const Index size{ 250, 250, 1 };
  const auto  dependenceIn = [](const Image & image) {
    const BlockSpectra   blocks({ image }, { { 8, 8, 1 } }, NeverStop);
    const Eigen::ArrayXf spectrum = blocks.power.rowwise().mean();
    return blocks.Dependence(spectrum, (blocks.frequencies >= 3).cast<float>(), Eigen::ArrayXf::Ones(blocks.Count()));
  };
  EXPECT_NEAR(dependenceIn(UnitNoise(size)), 0, 0.04);
  EXPECT_NEAR(dependenceIn(UnitNoise(size, { 1.2, 0.6, 0 })), 0, 0.06);
  EXPECT_GT(dependenceIn(UnitNoise(size) * UnitNoise(size, { 5, 5, 0 }, 2)), 0.5);
  EXPECT_LT(dependenceIn(Drawn(size, [](const Index & at) { return std::sin(1.3 * at[0] + 0.4 * at[1]); })), -0.2);
}

TEST(NoiseModel, WhiteAndEvenNoiseHasNoOtherFactor)
{
  for (const Index & size : LargeSizes)
  {
    const NoiseModel model = ModelOf(WithNoise(Landscape(size), 5));
    EXPECT_NEAR(model.channels[0].deviation, 5, 0.25);
    EXPECT_EQ(model.Describe(1).substr(0, 7), "white; ");
    EXPECT_EQ(model.shape, size);
  }
}

TEST(NoiseModel, PhotonsGiveTheirGainWhateverTheOffset)
{
  for (const Index & size : LargeSizes)
  {
    const Image        counts = CountsOf(Times(Landscape(size), 0.3) + Image({ {}, size }, 1, 1));
    const ChannelNoise noise = ModelOf(Times(counts, 4) + Image(counts.box, 1, 100)).channels[0];
    for (const double photons : { 5, 25 })
    {
      EXPECT_NEAR(noise.deviation * std::sqrt(noise.Line(100 + 4 * photons)) / (4 * std::sqrt(photons)), 1, 0.1);
    }
    EXPECT_FALSE(noise.variesWithPlace);
  }
}

TEST(NoiseModel, ThePlateauIsThatOfTheFilterEvenWithSomePixelsMissing)
{
  for (const Index & size : LargeSizes)
  {
    Image image = Landscape(size) + Times(UnitNoise(size, { 0.9, 0, 0 }), 6);
    for (std::size_t at = 0; at < image.values.size(); at += 97)
    {
      image.values[at] = NAN;
    }
    const ChannelNoise noise = ModelOf(image).channels[0];
    EXPECT_NEAR(noise.deviation, 6, 0.9) << CountLongAxes(size);
    // A Gaussian filter passes all at frequency 0, and 1 / (2 sigma sqrt(pi)) of the variance.
    EXPECT_NEAR(noise.deviation * noise.plateau / (6 * std::sqrt(2 * 0.9 * std::sqrt(M_PI))), 0.9, 0.2);
  }
}

TEST(NoiseModel, InterpolatedNoiseIsFoundAtItsOwnScale)
{
  const Index        size{ 400, 400, 1 };
  const ChannelNoise noise =
    ModelOf(Landscape({ 40000, 1, 1 }).Over({ {}, size }) + Times(UnitNoise(size, { 2, 2, 0 }), 12)).channels[0];
  EXPECT_FALSE(noise.isClean);
  EXPECT_GT(noise.oversampling[0], 1);
  EXPECT_NEAR(noise.deviation, 12, 3);
}

TEST(NoiseModel, TheMapFollowsTheNoise)
{
  for (const Index & size : LargeSizes)
  {
    const Image      truth = Drawn(size, [&](const Index & at) { return 3 + 6.0 * at[0] / size[0]; });
    const NoiseModel model = ModelOf(Landscape(size) + UnitNoise(size) * truth);
    const Image      ratios = Times(model.Map(truth.box), std::pow(model.channels[0].deviation, 2)) / (truth * truth);
    EXPECT_LT(RootMeanSquare(ratios - Image(truth.box, 1, 1)), 0.25);
  }
}

TEST(NoiseModel, TheDarkOfMagnitudesIsNoQuieterPlace)
{
  const Index size = LargeSizes[1];
  const Image body = Drawn(size, [](const Index & at) { return std::hypot(at[0] - 100, at[1] - 100) < 70 ? 80 : 0; });
  const NoiseModel model = ModelOf(WithRicianNoise(body, 8), {}, true);
  EXPECT_FALSE(model.NeedsMap());
  EXPECT_NEAR(model.channels[0].deviation, 8, 0.5);
}

TEST(NoiseModel, CorrelatedMagnitudesAreReadInTheBody)
{
  const Index   size = LargeSizes[1];
  const Lengths blur{ 0.7, 0.7, 0 };
  const Image   body = Drawn(size, [](const Index & at) { return std::hypot(at[0] - 100, at[1] - 100) < 70 ? 80 : 0; });
  const Image   real = body + Times(UnitNoise(size, blur), 8);
  const Image   magnitudes =
    real.With(Times(UnitNoise(size, blur, 2), 8), [](float x, float y) { return std::hypot(x, y); });
  EXPECT_NEAR(ModelOf(magnitudes, {}, true).channels[0].plateau, ModelOf(real).channels[0].plateau, 0.1);
  // Air is recognised even if nobody says that these are magnitudes.
  EXPECT_NEAR(ModelOf(magnitudes).channels[0].typical, ModelOf(real).channels[0].typical, 0.5);
}

TEST(NoiseModel, ABackgroundOfFourPhotonsIsNoAir)
{
  const Image        means = Drawn(LargeSizes[1], [](const Index & at) { return at[0] < 80 ? 4 : 30; });
  const ChannelNoise noise = ModelOf(CountsOf(means)).channels[0];
  EXPECT_NEAR(noise.deviation * std::sqrt(noise.Line(4)), 2, 0.25);
}

TEST(NoiseModel, TexturesAndWavesAreClean)
{
  const Index size = LargeSizes[1];
  const Image grain = UnitNoise(size, { 0.8, 0.8, 0 });
  for (const Image & image :
       { grain * UnitNoise(size, { 4, 4, 0 }, 2),
         UnitNoise(size, { 2, 2, 0 }),
         Drawn(size, [](const Index & at) { return std::round(50 * std::sin(1.3 * at[0] + 0.4 * at[1])); }),
         Landscape(size),
         Chessboard(size) })
  {
    EXPECT_TRUE(ModelOf(image).channels[0].isClean);
  }
}

TEST(NoiseModel, ThickSlicesAreFoundFromTheDataOrFromTheSpacing)
{
  const Index size{ 40, 30, 20 };
  const auto  volume = [&](double across) { return WithNoise(Times(UnitNoise(size, { 2, across, 2 }, 2), 30), 2); };
  EXPECT_EQ(ModelOf(volume(0.5)).shape, (Index{ 40, 1, 20 }));
  EXPECT_EQ(ModelOf(volume(1.6)).shape, size);
  EXPECT_EQ(ModelOf(volume(1.6), { 1, 3, 1 }).shape, (Index{ 40, 1, 20 }));
  EXPECT_EQ(ModelOf(volume(3), { 1, 3, 1 }).shape, size);
}

TEST(NoiseModel, ASeriesTellsFineAnatomyFromNoise)
{
  const Image anatomy = Times(UnitNoise({ 30, 30, 1 }, {}, 2), 20);
  Image       series(anatomy.box, 12);
  for (int channel = 0; channel < series.channels; ++channel)
  {
    series.SetChannel(channel, anatomy);
  }
  EXPECT_NEAR(ModelOf(WithNoise(series, 2)).channels[5].deviation, 2, 0.1);
}

TEST(NoiseModel, ChannelsHaveTheirOwnLevelsAndMayShareTheirNoise)
{
  const Image truth = Landscape(LargeSizes[1]);
  Image       colours(truth.box, 3);
  for (const bool isShared : { false, true })
  {
    for (int channel = 0; channel < 3; ++channel)
    {
      colours.SetChannel(channel, WithNoise(truth, 3 + 2 * channel, isShared ? 1 : 1 + channel));
    }
    const NoiseModel model = ModelOf(colours);
    EXPECT_NEAR(model.channels[0].deviation, 3, 0.2);
    EXPECT_NEAR(model.channels[2].deviation, 7, 0.4);
    EXPECT_NEAR(model.channels[0].shared, isShared ? std::sqrt(3) : 1, 0.05);
  }
}

TEST(GivenVariance, OneThatFollowsItsPixelsBecomesALine)
{
  const Image means = Times(Landscape(LargeSizes[1]), 0.05) + Image({ {}, LargeSizes[1] }, 1, 0.5);
  const Image counts = CountsOf(means);
  const Image pixels = Times(counts, 2) + Image(means.box, 1, 50);
  EXPECT_EQ(NoiseOfVariance({ { pixels, Times(means, 4) } }, 0, false).slope, 0);

  const ChannelNoise noise = NoiseOfVariance({ { pixels, Times(counts, 4) } }, 0, false);
  EXPECT_NEAR(noise.deviation * noise.deviation * noise.Line(56), 4 * 3, 1e-3);
  EXPECT_TRUE(IsZeroCount(noise, 50));
  EXPECT_FALSE(IsZeroCount(noise, 52));
}
} // namespace
} // namespace dicodile
