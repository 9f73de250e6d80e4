#include "Truth.h"

#include "dicodile/Limits.h"

#include <gmock/gmock.h>

#include <cmath>

namespace
{
using namespace truth;
using testing::HasSubstr;
using testing::ThrowsMessage;

double
Inner(const Dictionary & a, int first, const Dictionary & b, int second)
{
  return std::inner_product(a.Atom(first), a.Atom(first + 1), b.Atom(second), 0.0);
}

Problem
Coloured()
{
  return Plant({ 60, 50, 1 }, RandomAtoms({ 5, 4, 1 }, 3, 2, 1), 40, 0.02, 2);
}

LearningOptions
ThreeAtoms()
{
  LearningOptions options;
  options.atoms = 3;
  options.atomSize = { 5, 4, 1 };
  options.iterations = 8;
  return options;
}

/** Learns, and checks that the code is optimal for the atoms and that they have improved. */
Dictionary
LearnSoundly(Problem problem, const LearningOptions & options)
{
  const LearningResult result = Learn({ problem.View() }, options);
  problem.dictionary = result.dictionary;
  ExpectCertified(problem, result, options);
  EXPECT_LT(result.costs.back(), result.costs.front());
  for (int atom = 0; atom < result.dictionary.atoms; ++atom)
  {
    EXPECT_THAT(Inner(result.dictionary, atom, result.dictionary, atom),
                testing::AllOf(testing::Gt(0.1), testing::Lt(1.00001)));
  }
  return result.dictionary;
}

TEST(Model, AtomsObeyEachCombinationOfConstraints)
{
  for (int choice = 1; choice < 12; ++choice)
  {
    SCOPED_TRACE(choice);
    LearningOptions options = ThreeAtoms();
    options.zeroMeanAtoms = choice % 3 == 1;
    options.nonNegativeAtoms = choice % 3 == 2;
    options.rankOneAtoms = choice / 3 % 2 == 1;
    options.window = choice >= 6;
    const Dictionary atoms = LearnSoundly(Coloured(), options);
    for (int atom = 0; atom < 3; ++atom)
    {
      const auto at = [&](int pixel, int channel) { return atoms.Atom(atom)[3 * pixel + channel % 3]; };
      for (int channel = 0; channel < 3; ++channel)
      {
        double sum = 0;
        double least = 0;
        double largestMinor = 0;
        for (int pixel = 0; pixel < 20; ++pixel)
        {
          sum += at(pixel, channel);
          least = std::min<double>(least, at(pixel, channel));
          for (int other = 0; other < pixel; ++other)
          {
            largestMinor = std::max<double>(
              largestMinor,
              std::abs(at(pixel, channel) * at(other, channel + 1) - at(other, channel) * at(pixel, channel + 1)));
          }
        }
        EXPECT_TRUE(!options.zeroMeanAtoms || std::abs(sum) < 1e-5) << sum;
        EXPECT_TRUE(!options.nonNegativeAtoms || least == 0) << least;
        EXPECT_TRUE(!options.rankOneAtoms || largestMinor < 1e-6) << largestMinor;
      }
    }
  }
}

TEST(Model, ARankOneAtomIsRecoveredThroughMissingPixels)
{
  const Dictionary shape = RandomAtoms({ 5, 4, 1 }, 1, 1, 3);
  Dictionary       planted{ shape.atomSize, 3, 1, {} };
  for (const float value : shape.values)
  {
    planted.values.insert(planted.values.end(), { value * 2 / 7, value * -3 / 7, value * 6 / 7 });
  }
  Problem problem = Plant({ 80, 70, 1 }, planted, 60, 0.02, 4);
  for (std::size_t at = 0; at < problem.pixels.size(); at += 7)
  {
    problem.pixels[at] = NAN;
  }
  LearningOptions options;
  options.initialDictionary = RandomAtoms(shape.atomSize, 3, 1, 5);
  std::transform(planted.values.begin(),
                 planted.values.end(),
                 options.initialDictionary->values.begin(),
                 options.initialDictionary->values.begin(),
                 std::plus<>());
  options.rankOneAtoms = true;
  EXPECT_GT(Inner(LearnSoundly(problem, options), 0, planted, 0), 0.995);
}

TEST(Model, StartingPatchesAvoidHoles)
{
  // A patch of this ramp rises by the same step at every pixel, unless it reaches into the hole.
  std::vector<float> ramp(400);
  for (int x = 0; x < 400; ++x)
  {
    ramp[x] = x % 40 < 24 ? static_cast<float>(x + 1) : NAN;
  }
  LearningOptions options;
  options.atomSize = { 8, 1, 1 };
  options.regularization = 2;
  const Dictionary atoms = Learn({ ImageView{ ramp.data(), { 400, 1, 1 } } }, options).dictionary;
  for (int atom = 0; atom < atoms.atoms; ++atom)
  {
    const float * values = atoms.Atom(atom);
    for (int x = 1; x < 7; ++x)
    {
      EXPECT_NEAR(values[x + 1] - values[x], values[1] - values[0], 1e-6) << atom;
    }
  }
}

TEST(Model, EachAtomHasItsOwnLambda)
{
  const std::vector<double> weights{ 3, 0.4, 1 };
  const auto                expectOptimal = [&](Problem problem, CodingResult result, const CodingOptions & options) {
    // Lambda w on the atom D is lambda on the atom D / w.
    for (int atom = 0; atom < 3; ++atom)
    {
      std::for_each(problem.dictionary.Atom(atom), problem.dictionary.Atom(atom + 1), [&](float & value) {
        value /= static_cast<float>(weights[atom]);
      });
    }
    for (Activation & activation : result.activations)
    {
      activation.value *= weights[activation.atom];
    }
    ExpectCertified(problem, result, options);
  };
  Problem         problem = Plant({ 60, 50, 1 }, RandomAtoms({ 5, 4, 1 }, 3, 3, 1), 60, 0.02, 2);
  LearningOptions options = ThreeAtoms();
  options.lambdaWeights = weights;
  const CodingResult coded = Encode(problem.View(), problem.dictionary, options);
  expectOptimal(problem, coded, options);
  EXPECT_EQ(Encode(problem.View(), problem.dictionary, options, coded.activations).iterations, 1);

  const LearningResult learned = Learn({ problem.View() }, options);
  problem.dictionary = learned.dictionary;
  expectOptimal(problem, learned, options);
  EXPECT_NEAR(Inner(learned.dictionary, 1, learned.dictionary, 1), 1, 1e-4);

  options.lambdaWeights = { 1, 1 };
  EXPECT_THAT([&] { Encode(problem.View(), problem.dictionary, options); },
              ThrowsMessage<std::exception>(HasSubstr("2 lambda weights for 3")));
}

TEST(Model, ARefitIsLeastSquaresOnTheSupport)
{
  Problem problem = Plant({ 70, 60, 1 }, SmoothAtoms({ 7, 6, 1 }, 3, 1), 60, 0.05, 2);
  std::fill_n(&problem.pixels[700], 150, NAN);
  for (const bool positive : { false, true })
  {
    CodingOptions options;
    options.positive = positive;
    options.threads = 1;
    const CodingResult shrunk = Encode(problem.View(), problem.dictionary, options);
    options.refit = true;
    for (const int threads : { 1, 4 })
    {
      options.threads = threads;
      const CodingResult        result = Encode(problem.View(), problem.dictionary, options);
      const std::vector<double> residual = ResidualOf(problem, result.activations);
      EXPECT_TRUE(result.certificate.converged) << result.warning;
      EXPECT_NEAR(result.certificate.cost, shrunk.certificate.cost, 1e-3 * shrunk.certificate.cost);
      EXPECT_EQ(result.activationCount, result.activations.size());
      EXPECT_GT(result.activations.size(), shrunk.activations.size() / 2);
      for (const Activation & activation : result.activations)
      {
        EXPECT_TRUE(!positive || activation.value > 0);
        const double correlation = Correlation(problem, residual, activation.atom, activation.corner);
        EXPECT_LE(std::abs(positive ? std::max(correlation, -activation.value) : correlation),
                  0.01 * result.certificate.lambda);
        const auto samePlace = [&](const Activation & other) {
          return other.corner == activation.corner && other.atom == activation.atom;
        };
        EXPECT_TRUE(threads > 1 || std::any_of(shrunk.activations.begin(), shrunk.activations.end(), samePlace));
      }
    }
  }
}

TEST(Model, AGrownDictionaryFindsTheAtomThatItLacked)
{
  const Problem   problem = Coloured();
  LearningOptions options;
  options.initialDictionary = problem.dictionary;
  options.initialDictionary->atoms = 1;
  options.initialDictionary->values.resize(problem.dictionary.ValuesPerAtom());
  options.atoms = 2;
  const Dictionary grown = LearnSoundly(problem, options);
  for (int atom = 0; atom < 2; ++atom)
  {
    EXPECT_GT(std::max(std::abs(Inner(grown, 0, problem.dictionary, atom)),
                       std::abs(Inner(grown, 1, problem.dictionary, atom))),
              0.98);
  }
}

TEST(Model, LambdaFromTheNoiseIgnoresHotPixelsHolesAndPadding)
{
  for (const auto & [size, atomSize] : { std::pair<Index, Index>{ { 40000, 1, 1 }, { 9, 1, 1 } },
                                         { { 220, 200, 1 }, { 5, 4, 1 } },
                                         { { 50, 40, 40 }, { 3, 3, 3 } } })
  {
    Problem problem = Plant(size, RandomAtoms(atomSize, 1, 2, 1), 20, 0.25, 2);
    problem.pixels[30000] = 1000;
    std::fill_n(problem.pixels.begin(), 16000, 0.0F);
    std::fill_n(&problem.pixels[20000], 500, NAN);
    for (float & value : problem.dictionary.values)
    {
      value *= 3;
    }
    CodingOptions options;
    options.significance = 5;
    options.threads = 1;
    const Certificate alone = Encode(problem.View(), problem.dictionary, options).certificate;
    EXPECT_NEAR(alone.noise, 0.25, 0.015);
    EXPECT_NEAR(alone.lambda, 5 * 3 * alone.noise, 1e-5);
    options.threads = 3;
    EXPECT_EQ(Encode(problem.View(), problem.dictionary, options).certificate.noise, alone.noise);

    std::fill(problem.pixels.begin(), problem.pixels.end(), 1.0F);
    EXPECT_THAT([&] { Encode(problem.View(), problem.dictionary, options); },
                ThrowsMessage<std::exception>(HasSubstr("no noise")));
  }
}

TEST(Model, JobsPastTheLimitsAreRefused)
{
  EXPECT_NO_THROW(CheckWorkload({ { 128, 128, 1 }, 1000, 3 }));
  for (const auto & [workload, cause] :
       { std::pair<Workload, const char *>{ { { 4, 4, 1 }, MostAtoms + 1 }, "65537 atoms" },
         { { { 4, 4, 1 }, 1, MostChannels + 1 }, "channels" },
         { { { 129, 128, 128 } }, "pixels in an atom" },
         { { { 64, 64, 64 }, 60000, 1, true }, "smaller atoms" },
         { { { 4, 4, 1 }, 1, 1, false, 1e15 }, "1000000 GB" } })
  {
    EXPECT_THAT([&job = workload] { CheckWorkload(job); }, ThrowsMessage<std::exception>(HasSubstr(cause)));
  }
}
} // namespace
