// The parts of the restoration, against closed forms and simulation.
#include "Pictures.h"

#include "jobs/restore/Components.h"
#include "jobs/restore/Constants.h"
#include "jobs/restore/Detail.h"
#include "jobs/restore/Extremes.h"
#include "jobs/restore/Interpolation.h"
#include "jobs/restore/NoiseBand.h"
#include "jobs/restore/Normalisation.h"
#include "jobs/restore/Orientations.h"
#include "jobs/restore/PanelStore.h"

#include <gtest/gtest.h>

#include <set>

namespace dicodile::restoration
{
namespace
{
void
NeverStop()
{}

const std::array<Index, 3> Sizes{ { { 20000, 1, 1 }, { 140, 140, 1 }, { 28, 28, 28 } } };

Image
LaplacianOf(const Image & image)
{
  Image padded = image.Over(Near(image.box, Ones));
  return Drawn(image.box.Size(), [&](const Index & at) {
    double sum = 0;
    for (const Index & step : { Index{ 1, 0, 0 }, Index{ 0, 1, 0 }, Index{ 0, 0, 1 } })
    {
      sum += At(padded, Add(at, step)) + At(padded, Subtract(at, step)) - 2.0 * At(padded, at);
    }
    return sum;
  });
}

TEST(Inpainting, ItReproducesCubics)
{
  for (const Index & size : { Index{ 16, 1, 1 }, Index{ 16, 14, 1 }, Index{ 16, 14, 12 } })
  {
    const Image cubic = Drawn(size, [](const Index & at) {
      return 0.01 * std::pow(at[0], 3) - 0.1 * at[0] * at[1] + 0.02 * at[1] * at[1] * at[2] + at[2];
    });
    const Image filled =
      Interpolated(WithHole(cubic, Around(OnLongAxes(size, 6, 0), OnLongAxes(size, 1, 0))), NeverStop);
    for (const float error : (filled - cubic).values)
    {
      EXPECT_NEAR(error, 0, 0.01);
    }
  }
}

TEST(Inpainting, TheGradientOfItsCostVanishesInTheHoles)
{
  for (const Index & size : { Index{ 60, 1, 1 }, Index{ 20, 17, 1 }, Index{ 9, 8, 7 } })
  {
    const Image zeros({ {}, size }, 1);
    const Image given =
      WithNoise(zeros, 1).With(WithNoise(zeros, 1, 2), [](float value, float coin) { return coin > 0 ? value : NAN; });
    const Image guide(given.box, 1, 3);
    const Image filled = Interpolated(given, guide, NeverStop);
    const Image bilaplacian = LaplacianOf(LaplacianOf(filled));
    for (std::size_t at = 0; at < given.values.size(); ++at)
    {
      if (std::isnan(given.values[at]))
      {
        EXPECT_NEAR(bilaplacian.values[at] + GuideWeight.For(size) * (filled.values[at] - 3), 0, 0.01);
      }
      else
      {
        EXPECT_EQ(filled.values[at], given.values[at]);
      }
    }
  }
}

TEST(Inpainting, ItCanBeStopped)
{
  const Image given = WithHole(Chessboard({ 30, 30, 1 }), { { 5, 5, 0 }, { 25, 25, 1 } });
  EXPECT_THROW(Interpolated(given, [] { throw PanelRun::Stopped(); }), PanelRun::Stopped);
}

TEST(CoarseImage, ItReproducesAPlaneBetweenTheCellsCentres)
{
  const Image       plane = Drawn({ 16, 12, 1 }, [](const Index & at) { return 2 * at[0] - 3 * at[1]; });
  const Index       step{ 4, 4, 4 };
  const CoarseImage coarse{ step, CellSums(plane, step).Means() };
  const Box         inner{ { 2, 2, 0 }, { 14, 10, 1 } };
  EXPECT_LT(RootMeanSquare(coarse.Over(inner, 1) - plane.Over(inner)), 1e-5);
}

TEST(Normalisation, ItEvensTheNoiseAndCanBeUndone)
{
  const Image         pixels = WithNoise(Chessboard({ 40, 40, 1 }), 3);
  const Image         variance = Drawn({ 40, 40, 1 }, [](const Index & at) { return at[0] < 30 ? 9 : 36; });
  const Normalisation normalisation({ { pixels, variance } }, { pixels.box.Size() }, {}, NeverStop);
  NormalisedImage     image = normalisation.Apply({ { pixels, variance }, {} }, {}, NeverStop);
  EXPECT_FLOAT_EQ(image.pixels.values.front(), pixels.values.front() / 3);
  EXPECT_FLOAT_EQ(image.InverseDeviations().values.front(), 1);
  EXPECT_FLOAT_EQ(image.InverseDeviations().values.back(), 0.5);
  EXPECT_LT(RootMeanSquare(normalisation.Invert(image.pixels, image) - pixels), 1e-5);
}

TEST(Normalisation, FewPhotonsComeBackWithoutBias)
{
  for (const double mean : { 0.3, 1.0, 5.0 })
  {
    const Image           counts = CountsOf(Image({ {}, Sizes[1] }, 1, static_cast<float>(mean)));
    const Normalisation   normalisation({ { counts, counts } }, { Sizes[1] }, {}, NeverStop);
    const NormalisedImage image = normalisation.Apply({ { counts, counts }, {} }, {}, NeverStop);
    const Image           perfect(counts.box, 1, static_cast<float>(MeanOf(image.pixels)));
    EXPECT_NEAR(MeanOf(normalisation.Invert(perfect, image)), MeanOf(counts), 0.002 * mean);
  }
}

TEST(Detail, WhatIsFarAboveTheNoiseIsScaledDownAndGivenBack)
{
  const Index size{ 60, 30, 1 };
  const Image loud =
    WithNoise(Image({ {}, size }, 1), 1) * Drawn(size, [](const Index & at) { return at[0] < 20 ? 1e4 : 1; });
  const Detail        detail({ { loud, {} }, loud, true }, loud, loud.box);
  const float * const seen = detail.View().pixels;
  EXPECT_LT(*std::max_element(seen, seen + loud.box.Count()), 5 * MostContrast);
  // A fit of nothing takes all of the faint part, and no more than the noise of the loud one.
  const Image estimate = detail.EstimateFrom(Image(loud.box, 1));
  EXPECT_LT(RootMeanSquare((estimate - loud).Over({ {}, { 18, 30, 1 } })), 1);
  EXPECT_LT(RootMeanSquare(estimate.Over({ { 40, 0, 0 }, size })), 1e-3);
}

TEST(NoiseBand, SharpDetailComesBackAndNoiseDoesNot)
{
  const Index      size{ 200, 200, 1 };
  const Image      truth = Drawn(size, [](const Index & at) { return (at[0] / 50 + at[1] / 50) % 2 * 5; });
  const Image      noise = WithNoise(Image(truth.box, 1), 1).Blurred(0.8);
  const NoiseModel model({ { truth + noise, {} } }, { size }, NeverStop);
  const Image      soft = truth.Blurred(0.5);
  const auto       errorFrom = [&](const Image & estimate) {
    return RootMeanSquare(WithinNoiseBand(estimate, { { truth + noise, {} }, {}, true }, model, NeverStop) - truth);
  };
  EXPECT_LT(errorFrom(soft), 0.8 * RootMeanSquare(soft - truth));
  EXPECT_LT(errorFrom(truth), 0.2 * RootMeanSquare(noise));
}

TEST(Components, ThoseOfNoiseAreDroppedButNotARareEvent)
{
  const Image board = Chessboard({ 60, 60, 1 });
  Image       truth(board.box, 12);
  for (int channel = 0; channel < truth.channels; ++channel)
  {
    truth.SetChannel(channel, board * Image(board.box, 1, 1 + 0.1F * static_cast<float>(channel)));
  }
  Image            noisy = WithNoise(truth, 1);
  const Components components({ { { noisy, {} }, noisy, true } }, 1);
  const auto       restored = [&] {
    return components.Restore(
      { { noisy, {} }, noisy, true }, noisy.box, [](const NormalisedImage & own) { return own.filled; }, NeverStop);
  };
  EXPECT_EQ(components.CountStrongOnes(), 1);
  EXPECT_NEAR(RootMeanSquare(restored() - truth), 1 / std::sqrt(12), 0.02);

  At(noisy, { 5, 5, 0 }, 3) += 50;
  Image withEvent = restored();
  EXPECT_NEAR(At(withEvent, { 5, 5, 0 }, 3), 50, 5);
}

TEST(AdaptiveBackground, ItIsWiderOnNoiseAndNarrowOnStructure)
{
  const Image noise = WithNoise(Image({ {}, Sizes[1] }, 1), 1);
  // A Gaussian blur leaves 1 / (2 sigma sqrt(pi)) of white noise.
  const double narrow = 1 / (2 * 1.5 * std::sqrt(std::acos(-1.0)));
  EXPECT_NEAR(RootMeanSquare(NormalisedImage{ { noise, {} }, noise, false }.Background(1.5, NeverStop)), narrow, 0.015);
  EXPECT_LT(RootMeanSquare(NormalisedImage{ { noise, {} }, noise, true }.Background(1.5, NeverStop)), 0.5 * narrow);

  const Image board = Chessboard(Sizes[1]);
  EXPECT_LT(
    RootMeanSquare(NormalisedImage{ { board, {} }, board, true }.Background(1.5, NeverStop) - board.Blurred(1.5)),
    0.05);
}

TEST(AdaptiveBackground, AnImpreciseValueDoesNotCount)
{
  NormalisedImage image{ { Image({ {}, { 30, 30, 1 } }, 1, 5), Image({ {}, { 30, 30, 1 } }, 1, 1) }, {}, true };
  At(image.pixels, { 9, 9, 0 }) = 1000;
  At(image.variance, { 9, 9, 0 }) = 1e8;
  image.filled = image.pixels;
  EXPECT_LT(RootMeanSquare(image.Background(1.5, NeverStop) - Image(image.pixels.box, 1, 5)), 1e-3);
}

TEST(Orientations, TheyAreDistinctIsometriesOfNormOne)
{
  const std::vector<std::pair<Index, std::size_t>> counts{
    { { 5, 1, 1 }, 2 }, { { 3, 3, 1 }, 8 }, { { 3, 1, 3 }, 8 }, { { 4, 3, 1 }, 4 }, { { 3, 3, 3 }, 8 }
  };
  for (const auto & [size, count] : counts)
  {
    // An isometry keeps the norm of the Laplacian. The second channel must move with the first.
    const auto roughnessOf = [box = Box{ {}, size }](const Dictionary & atom) {
      return RootMeanSquare(LaplacianOf(Image(box, 2, atom.values).Channel(0)));
    };
    Dictionary atom{ size, 2, 1, {} };
    for (const float value : WithNoise(Image({ {}, size }, 1), 7).values)
    {
      atom.values.insert(atom.values.end(), { value, -2 * value });
    }
    const std::vector<Dictionary> orientations = OrientationsOf(atom);
    std::set<std::vector<float>>  distinct;
    for (const Dictionary & turned : orientations)
    {
      distinct.insert(turned.values);
      EXPECT_NEAR(std::inner_product(turned.values.begin(), turned.values.end(), turned.values.begin(), 0.0), 1, 1e-5);
      EXPECT_NEAR(roughnessOf(turned), roughnessOf(orientations.front()), 1e-5);
      EXPECT_FLOAT_EQ(turned.values[1], -2 * turned.values[0]);
    }
    EXPECT_EQ(orientations.size(), count);
    EXPECT_EQ(distinct.size(), count);
    EXPECT_EQ(OrientationsOf(atom, 1).size(), CountLongAxes(size) == 3 ? 4 : count);
  }
  EXPECT_TRUE(OrientationsOf({ { 2, 1, 1 }, 1, 1, { 0, 0 } }).empty());
}

TEST(PanelStore, ItReturnsAnyPartFromMemoryAndFromDisk)
{
  const Image whole = WithNoise(Image({ {}, { 9, 8, 5 } }, 2), 1);
  const Grid  cores(whole.box, { 5, 4, 3 });
  const Box   wanted{ { 1, 2, 1 }, { 8, 7, 4 } };
  for (const double bytes : { 0.0, 1e9 })
  {
    PanelStore store(whole.box, 2, bytes);
    for (std::size_t number = cores.Count(); number-- > 0;)
    {
      store.Put(number, whole.Over(cores.Block(number)));
    }
    for (std::size_t number = 0; number < cores.Count(); ++number)
    {
      EXPECT_EQ(store.Get(number, wanted).values, whole.Over(cores.Block(number).Intersection(wanted)).values);
    }
  }
}

TEST(Extremes, EachKindIsToldApart)
{
  using Kind = Extremes::Kind;
  const Index   size{ 90, 90, 1 };
  WeightedImage image{ WithNoise(Chessboard(size), 1) + Star(size, { 60, 60, 0 }, 1e4), Image({ {}, size }, 1, 1) };
  ForEachIndex({ { 0, 20, 0 }, { 90, 22, 1 } }, [&](const Index & at) { At(image.pixels, at) = -300; });
  At(image.pixels, { 5, 5, 0 }) = At(image.pixels, { 40, 5, 0 }) = 1e6;
  At(image.variance, { 40, 5, 0 }) = 1e12F;
  At(image.pixels, { 70, 5, 0 }) = 60;
  At(image.pixels, { 60, 60, 0 }) = At(image.pixels, { 30, 22, 0 }) = NAN;

  const Extremes extremes(image, OrdinaryValuesOf({ image }, { {} }, NeverStop), NeverStop);
  const auto     kindAt = [&](int x, int y) { return extremes.KindAt(image.pixels.box.Offset({ x, y, 0 })); };
  EXPECT_EQ(kindAt(5, 5), Kind::Spike);
  EXPECT_EQ(kindAt(6, 5), Kind::Ordinary);
  EXPECT_EQ(kindAt(40, 5), Kind::Uncertain);
  EXPECT_EQ(kindAt(70, 5), Kind::Ordinary);
  EXPECT_EQ(kindAt(30, 21), Kind::Spike);
  EXPECT_EQ(kindAt(30, 22), Kind::Ordinary);
  EXPECT_EQ(kindAt(60, 60), Kind::HoleInFeature);
  EXPECT_EQ(kindAt(61, 60), Kind::Feature);
  // The star's flank is 39 there, and 0.2 two pixels farther.
  EXPECT_EQ(kindAt(65, 60), Kind::Feature);
  EXPECT_EQ(kindAt(67, 60), Kind::Ordinary);
}

TEST(Extremes, ANoisierRegionIsOrdinary)
{
  const Index         size{ 120, 120, 1 };
  const Image         deviations = Drawn(size, [](const Index & at) { return at[0] < 15 ? 1e4 : 1; });
  const WeightedImage image{ WithNoise(Image(deviations.box, 1), 1).With(deviations, std::multiplies<>()),
                             deviations.With(deviations, std::multiplies<>()) };
  const Image         rest =
    Extremes(image, OrdinaryValuesOf({ image }, { {} }, NeverStop), NeverStop).RemovedFrom(image).pixels;
  EXPECT_FALSE(rest.Over({ {}, { 11, 120, 1 } }).HasNaN());
}
} // namespace
} // namespace dicodile::restoration
