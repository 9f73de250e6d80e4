// The whole job, against the clean images that the noisy ones were made from.
#include "Pictures.h"

#include "dicodile/Restoration.h"
#include "jobs/restore/Survey.h"
#include "jobs/restore/Training.h"

#include <gtest/gtest.h>

namespace dicodile::restoration
{
namespace
{
const Index Square{ 48, 48, 1 };
const Index Spot{ 9, 9, 0 };
const Box   FarFromSpot{ { 28, 28, 0 }, Square };

Raster
RasterOf(const Image & image)
{
  return Raster::InMemory(
    image.box.Size(), image.channels, [image] { return std::pair(image.values.data(), image.box); });
}

Problem
ProblemOf(const Image & image)
{
  Problem problem(Task::Restore, FrontEnd::Python);
  problem.inputs.push_back({ RasterOf(image) });
  problem.options.As<RunOptions>().threads = 1;
  return problem;
}

/** Flat atoms and steps, which spare a test the learning. */
Dictionary
StepsFor(const Image & image)
{
  Dictionary dictionary{ OnLongAxes(image.box.Size(), 4, 1), image.channels, 2 * image.channels, {}, 1.5 };
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    Image values({ {}, dictionary.atomSize }, image.channels);
    ForEachIndex(values.box, [&](const Index & at) { At(values, at, atom / 2) = atom % 2 == 1 && at[0] < 2 ? -1 : 1; });
    dictionary.values.insert(dictionary.values.end(), values.values.begin(), values.values.end());
  }
  return dictionary;
}

Problem
WithSteps(const Image & image)
{
  Problem problem = ProblemOf(image);
  problem.dictionary = StepsFor(image);
  return problem;
}

struct Restored
{
  explicit Restored(const Problem & problem)
    : job(problem)
    , image({ {}, problem.inputs.front().pixels.size }, problem.inputs.front().pixels.channels)
  {
    job.Draw(Picture::Reconstruction, 0, image.box, image.values.data());
  }

  Restoration job;
  Image       image;
};

Image
WithPixel(Image image, const Index & at, float value)
{
  At(image, at) = value;
  return image;
}

/** Restores an image with and without one extreme value, which must come back and change next to nothing else. The cost
 * stands for the solver's work. */
void
ExpectNoEffect(const Image & noisy, float value, const std::function<Problem(const Image &)> & problemOf)
{
  const Index    spot = OnLongAxes(noisy.box.Size(), 9, 0);
  const Restored plain(problemOf(noisy));
  Restored       hot(problemOf(WithPixel(noisy, spot, value)));
  EXPECT_EQ(At(hot.image, spot), value);
  EXPECT_EQ(hot.job.extremeValues, hot.job.strength > 0 ? 1 : 0);
  EXPECT_EQ(hot.job.strength, plain.job.strength);
  EXPECT_LT(RootMeanSquare(WithPixel(hot.image - plain.image, spot, 0)), 0.06)
    << value << " among " << noisy.values.size();
  EXPECT_NEAR(hot.job.summary.certificate.cost / plain.job.summary.certificate.cost, 1, 0.05) << value;
}

TEST(Restoration, ItRemovesMostOfTheNoise)
{
  for (const Index & size : { Index{ 1500, 1, 1 }, Square, Index{ 14, 14, 14 } })
  {
    const Image    truth = Chessboard(size);
    const Restored restored(ProblemOf(WithNoise(truth, 2)));
    // Most of the variance of 4.
    EXPECT_LT(RootMeanSquare(restored.image - truth), std::sqrt(2));
    EXPECT_NEAR(restored.job.noise.front(), 2, 0.3);
    EXPECT_TRUE(restored.job.summary.certificate.converged);
    EXPECT_EQ(restored.job.summary.warning, "");
  }
}

TEST(Restoration, ItFillsACleanImageAndKeepsTheRest)
{
  const Image truth = Chessboard(Square).Blurred(1);
  const Image given =
    truth.With(WithNoise(Image(truth.box, 1), 1), [](float value, float coin) { return coin > 1 ? NAN : value; });
  const Image filled = Restored(ProblemOf(given)).image;
  EXPECT_LT(RootMeanSquare(filled - truth), 0.05);
  EXPECT_EQ(given.With(filled, [](float known, float value) { return std::isnan(known) ? value : known; }).values,
            filled.values);
}

TEST(Restoration, CleanImagesStayAsTheyAre)
{
  for (const Image & image : { Chessboard(Square),
                               WithPixel(Chessboard(Square), Spot, 1e30F),
                               Star(Square, Spot, 1),
                               Star(Square, Spot, 1e6) + Chessboard(Square).Blurred(1) })
  {
    const Restored restored(ProblemOf(image));
    EXPECT_EQ(restored.image.values, image.values);
    EXPECT_NE(restored.job.summary.warning.find("strength=1"), std::string::npos);
  }
}

TEST(ExtremeValues, OneOfAnySizeAndSignChangesNothingElse)
{
  for (const float value : { 200.0F, -9999.0F, 2e6F, 3e38F, -3e38F })
  {
    ExpectNoEffect(WithNoise(Chessboard(Square), 1), value, WithSteps);
  }
}

TEST(ExtremeValues, NorInSignalsVolumesOrChannels)
{
  ExpectNoEffect(WithNoise(Chessboard({ 2000, 1, 1 }), 1), 1e9F, WithSteps);
  ExpectNoEffect(WithNoise(Chessboard({ 14, 14, 14 }), 1), 1e9F, WithSteps);
  ExpectNoEffect(WithNoise(Image({ {}, Square }, 3), 1), 1e9F, WithSteps);
  // The channel of the extreme value is blank, so it has no scale of its own.
  Image blank = WithNoise(Image({ {}, Square }, 2), 1);
  ForEachIndex(blank.box, [&](const Index & at) { At(blank, at) = 0; });
  ExpectNoEffect(blank, 1e9F, WithSteps);
}

TEST(ExtremeValues, NorWithHolesAVarianceOrRicianNoise)
{
  const Image truth = Chessboard(Square);
  for (Image image : { WithNoise(truth, 1), truth.Blurred(1) })
  {
    ForEachIndex({ { 10, 4, 0 }, { 24, 18, 1 } }, [&](const Index & at) { At(image, at) = NAN; });
    ExpectNoEffect(image, 1e9F, WithSteps);
  }
  ExpectNoEffect(WithNoise(truth, 1), 1e9F, [](const Image & image) {
    Problem problem = WithSteps(image);
    problem.inputs.front().variance = RasterOf(Image(image.box, 1, 1));
    return problem;
  });
  ExpectNoEffect(WithRicianNoise(truth, 1), 1e9F, [](const Image & image) {
    Problem problem = WithSteps(image);
    problem.options.As<RestoreOptions>().rician = true;
    return problem;
  });
}

TEST(ExtremeValues, AStarABadColumnAndPaddingKeepTheirValuesAndSpoilNoAtoms)
{
  const Image truth = Chessboard(Square);
  const Image noisy = WithNoise(truth, 1);
  const Image star = Star(Square, Spot, 1e6);
  const auto  blanked = [&](int columns) {
    Image image = noisy;
    ForEachIndex({ { 2, 0, 0 }, { 2 + columns, Square[1], 1 } }, [&](const Index & at) { At(image, at) = -9999; });
    return image;
  };
  const double plain = RootMeanSquare((Restored(ProblemOf(noisy)).image - truth).Over(FarFromSpot));
  for (const Image & given : { noisy + star, blanked(1), blanked(16) })
  {
    const Restored restored(ProblemOf(given));
    EXPECT_LT(RootMeanSquare((restored.image - truth).Over(FarFromSpot)), 1.2 * plain);
    EXPECT_NE(restored.job.summary.warning.find("mask="), std::string::npos);
    for (const float removed : (given - restored.image).values)
    {
      ASSERT_LT(std::abs(removed), 4.5);
    }
  }
}

TEST(ExtremeValues, AHoleInAStarGetsTheStarsLight)
{
  for (const float peak : { 1e4F, 1e30F })
  {
    const Image given = WithPixel(WithNoise(Chessboard({ 80, 80, 1 }), 1) + Star({ 80, 80, 1 }, Spot, peak), Spot, NAN);
    Restored    restored(WithSteps(given));
    EXPECT_NEAR(At(restored.image, Spot) / peak, 1, 0.1);
  }
}

TEST(ExtremeValues, OneWithinItsOwnVarianceIsReplaced)
{
  Problem problem = WithSteps(WithPixel(WithNoise(Image({ {}, Square }, 1), 1), Spot, 1e9F));
  problem.inputs.front().variance = RasterOf(WithPixel(Image({ {}, Square }, 1, 1), Spot, 1e18F));
  const Restored restored(problem);
  EXPECT_LT(RootMeanSquare(restored.image), 0.3);
  EXPECT_EQ(restored.job.extremeValues, 0);
}

TEST(ExtremeValues, AWideAreaThatTheSampleMissesIsOrdinary)
{
  // The sample is taken where the noise is stronger, which is in the first two thirds.
  const Index size{ 3 << 16, 1, 1 };
  Image       image = WithNoise(Image({ {}, size }, 10), 1);
  std::for_each(image.values.end() - (10 << 16), image.values.end(), [](float & value) { value = 1e4F + value / 2; });
  const Problem                    problem = ProblemOf(image);
  PanelRun                         run(problem, Restoration::DemandOf, [](const Problem & stated) {
    return Tiling(stated.inputs.front().pixels.size, { 1 << 16, 1, 1 }, {});
  });
  const Sample                     sample = GatherSample(run);
  const Poll                       poll = [] {};
  const WeightedImage              last = run.Read({ { size[0] - 100, 0, 0 }, size });
  const std::vector<WeightedImage> windows(sample.windows.begin(), sample.windows.end());
  EXPECT_LT(BulkOf(KnownValues(ChannelOfEach(PixelsOfEach(windows), 0))).Length(), 10);
  EXPECT_FALSE(
    Extremes(last, OrdinaryValuesOf(windows, sample.windowLevels, poll), poll).RemovedFrom(last).pixels.HasNaN());
}

TEST(ExtremeValues, OneDoesNotChangeTheSample)
{
  const auto cornersOf = [](const Image & image) {
    const Problem      problem = ProblemOf(image);
    PanelRun           run(problem, Restoration::DemandOf, [](const Problem & stated) {
      return Tiling(stated.inputs.front().pixels.size, stated.inputs.front().pixels.size, {});
    });
    std::vector<Index> corners;
    for (const WeightedImage & window : GatherSample(run).windows)
    {
      corners.push_back(window.pixels.box.lower);
    }
    return corners;
  };
  const Index size{ 256, 128, 1 };
  const Image image = WithNoise(Image({ {}, size }, 1), 1)
                        .With(Drawn(size, [](const Index & at) { return 1 + at[0] / 128; }), std::multiplies<>());
  EXPECT_EQ(cornersOf(WithPixel(image, Spot, 1e9F)), cornersOf(image));
}

TEST(Restoration, CodingAndLearningHearAnAbort)
{
  const Image           noisy = WithNoise(Chessboard(Square), 1);
  const NormalisedImage image{ { noisy, {} }, noisy, true };
  int                   beats = 0;
  Executor              executor;
  executor.heartbeat = [&] {
    ++beats;
    return false;
  };
  executor.poll = [&] {
    if (beats > 0)
    {
      throw PanelRun::Stopped();
    }
  };
  EXPECT_THROW(LearnEnsemble({ image }, Square, executor), PanelRun::Stopped);
  EXPECT_EQ(beats, 1);

  beats = 0;
  WorstCertificate worst;
  const Ensemble   ensemble = EnsembleOf(StepsFor(noisy), Square, true);
  EXPECT_THROW((void)ensemble.Restore(image, noisy.box, executor, worst), PanelRun::Stopped);
  EXPECT_EQ(beats, 1);
}

TEST(Restoration, EachCodingReachesTheUsersHeartbeat)
{
  // There are three learnings and 32 codings, each of which beats at least once.
  for (const int last : { 1, 3, 35 })
  {
    Problem problem = ProblemOf(WithNoise(Chessboard(Square), 1));
    int     beats = 0;
    problem.options.As<RunOptions>().heartbeat = [&] { return ++beats < last; };
    EXPECT_EQ(Restoration(problem).summary.ending, Ending::Aborted);
    EXPECT_EQ(beats, last);
  }
}
} // namespace
} // namespace dicodile::restoration
