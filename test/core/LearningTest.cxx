#include "Truth.h"

#include "coding/Driver.h"
#include "learning/FourierHessian.h"

#include <gmock/gmock.h>

#include <cmath>

namespace
{
using namespace truth;

double
Norm(const Dictionary & dictionary, int atom)
{
  return std::sqrt(std::inner_product(dictionary.Atom(atom), dictionary.Atom(atom + 1), dictionary.Atom(atom), 0.0));
}

/** The planted atom's best |correlation| with any learned atom at any shift. */
double
BestMatch(const Dictionary & planted, int atom, const Dictionary & learned)
{
  const Problem canvas = Plant(Add(planted.atomSize, Add(learned.Reach(), learned.Reach())), planted, 0, 0, 0);
  const std::vector<double> placed = ResidualOf(canvas, { { learned.Reach(), atom, 1 } });
  const Problem             search{ canvas.size, learned, {} };
  double                    best = 0;
  for (int other = 0; other < learned.atoms; ++other)
  {
    ForEachIndex(search.Positions(), [&](const Index & at) {
      best = std::max(best, std::abs(Correlation(search, placed, other, at)) / Norm(learned, other));
    });
  }
  return best;
}

void
ExpectSound(Problem problem, const LearningResult & result, const LearningOptions & options)
{
  problem.dictionary = result.dictionary;
  ExpectCertified(problem, result, options);
  ASSERT_FALSE(result.costs.empty());
  EXPECT_TRUE(std::is_sorted(result.costs.rbegin(), result.costs.rend()));
  EXPECT_EQ(result.costs.back(), result.certificate.cost);
  EXPECT_EQ(result.costs.size(), result.iterations);
  std::vector<double> use(result.dictionary.atoms);
  for (const Activation & activation : result.activations)
  {
    use[activation.atom] += std::abs(activation.value);
  }
  EXPECT_TRUE(std::is_sorted(use.rbegin(), use.rend()));
  for (int atom = 0; atom < result.dictionary.atoms; ++atom)
  {
    EXPECT_LE(Norm(result.dictionary, atom), 1 + 1e-6);
  }
}

LearningOptions
Options(int atoms, const Index & atomSize)
{
  LearningOptions options;
  options.atoms = atoms;
  options.atomSize = atomSize;
  return options;
}

Problem
Ordinary(const Index & size = { 70, 60, 1 })
{
  return Plant(size, RandomAtoms({ 5, 5, 1 }, 3, 2, 1), 40, 0.02, 2);
}

TEST(Learning, RecoversPlantedAtomsFromNoisyData)
{
  struct Case
  {
    Index size;
    Index planted;
    Index learned;
  };
  for (const Case & shape : { Case{ { 8000, 1, 1 }, { 16, 1, 1 }, { 24, 1, 1 } },
                              Case{ { 150, 140, 1 }, { 6, 5, 1 }, { 10, 9, 1 } },
                              Case{ { 40, 36, 32 }, { 4, 3, 3 }, { 6, 5, 5 } } })
  {
    for (unsigned seed = 0; seed < 3; ++seed)
    {
      const Problem   problem = Plant(shape.size, RandomAtoms(shape.planted, 1, 2, seed), 120, 0.03, seed);
      LearningOptions options = Options(5, shape.learned);
      options.lambda = 0.3;
      options.iterations = 80;
      options.threads = 1;
      // The problem is not convex, so do as a user would: keep the cheaper of two starts.
      LearningResult result = Learn({ problem.View() }, options);
      options.seed = 1;
      if (LearningResult second = Learn({ problem.View() }, options); second.costs.back() < result.costs.back())
      {
        result = std::move(second);
      }
      ExpectSound(problem, result, options);
      for (int atom = 0; atom < 2; ++atom)
      {
        EXPECT_GE(BestMatch(problem.dictionary, atom, result.dictionary), 0.95) << shape.size[0] << ", seed " << seed;
      }
    }
  }
}

TEST(Learning, EveryOptionGivesASoundResult)
{
  Problem problem = Ordinary();
  for (unsigned choices = 0; choices < 16; ++choices)
  {
    SCOPED_TRACE(choices);
    LearningOptions options = Options(3, { 6, 5, 1 });
    options.start = (choices & 1U) != 0 ? Start::Noise : Start::Patches;
    options.window = (choices & 2U) != 0;
    options.positive = (choices & 4U) != 0;
    options.threads = 1 + static_cast<int>(choices % 5);
    options.iterations = 6;
    for (std::size_t at = 0; choices == 8 && at < problem.pixels.size(); at += 11)
    {
      problem.pixels[at] = NAN;
    }
    const LearningResult result = Learn({ problem.View() }, options);
    ExpectSound(problem, result, options);
    EXPECT_LT(result.costs.back(), result.costs.front());
    // The window is sin^2(pi / 6) on a corner's x and sin^2(pi / 5) on its y.
    EXPECT_TRUE(!options.window || std::abs(result.dictionary.values[0]) < 0.25 * 0.346);
  }
}

TEST(Learning, SampleFindsTheAtomsAndTheLastPassCodesEverything)
{
  const Problem   problem = Plant({ 260, 203, 1 }, RandomAtoms({ 5, 5, 1 }, 1, 2, 1), 400, 0.02, 2);
  LearningOptions options;
  options.initialDictionary = problem.dictionary;
  const std::vector<float> noise = Noise(50, 3);
  for (std::size_t at = 0; at < noise.size(); ++at)
  {
    options.initialDictionary->values[at] += 0.12F * noise[at];
  }
  ASSERT_LT(BestMatch(problem.dictionary, 0, *options.initialDictionary), 0.95);
  options.sample = 0.2;
  options.threads = 3;
  std::vector<double> costs;
  options.observer = [&](const Progress & progress) {
    costs.push_back(progress.cost);
    return true;
  };
  const LearningResult result = Learn({ problem.View() }, options);
  ExpectSound(problem, result, options);
  EXPECT_LT(costs.front(), 0.5 * costs.back());
  EXPECT_GE(BestMatch(problem.dictionary, 0, result.dictionary), 0.99);
  const double lambdaMax = result.certificate.lambdaMax;
  options.sample = 1;
  EXPECT_NEAR(Learn({ problem.View() }, options).certificate.lambdaMax, lambdaMax, 1e-5 * lambdaMax);
}

TEST(Learning, ALargeImageStartsOnASampleOnlyIfItHasManyActivations)
{
  for (const int count : { 40, 20000 })
  {
    const Problem   problem = Plant({ 2200000, 1, 1 }, RandomAtoms({ 6, 1, 1 }, 1, 1, 1), count, 0.01, 2);
    LearningOptions options = Options(1, { 6, 1, 1 });
    options.initialDictionary = problem.dictionary;
    options.initialDictionary->values[0] += 0.5F;
    options.iterations = 5;
    std::vector<double> costs;
    options.observer = [&](const Progress & progress) {
      costs.push_back(progress.cost);
      return true;
    };
    const LearningResult result = Learn({ problem.View() }, options);
    ExpectSound(problem, result, options);
    EXPECT_EQ(costs.front() < 0.5 * costs.back(), count > 40);
    EXPECT_GE(BestMatch(problem.dictionary, 0, result.dictionary), 0.99);
  }
}

// The faint half does not correlate with the first atom, so its tiles are passed over until the atom has turned.
TEST(Learning, TilesThatWereEmptyAreCodedOnceTheAtomsFitThem)
{
  Problem problem = Plant({ 30000, 1, 1 }, { { 4, 1, 1 }, 1, 1, { 0.5F, -0.5F, 0.5F, -0.5F } }, 0, 0.001, 2);
  for (std::size_t at = 0; at < problem.pixels.size(); at += 50)
  {
    for (std::size_t pixel = 0; pixel < 4; ++pixel)
    {
      problem.pixels[at + pixel] += (at < 15000 ? 1 : 0.15F) * problem.dictionary.values[pixel];
    }
  }
  LearningOptions options;
  options.initialDictionary = Dictionary{ { 4, 1, 1 }, 1, 1, { 0.6F, 0.4F, 0.6F, 0.35F } };
  options.lambda = 0.1;
  const LearningResult result = Learn({ problem.View() }, options);
  ExpectSound(problem, result, options);
  EXPECT_GT(result.activations.back().corner[0], 29000);
}

TEST(Learning, StopsWhenTheCostSettles)
{
  const Problem   problem = Ordinary();
  LearningOptions options = Options(2, { 5, 5, 1 });
  options.iterations = 5000;
  std::size_t fewer = 0;
  for (const double costTolerance : { 1e-2, 0.0 })
  {
    options.costTolerance = costTolerance;
    const LearningResult result = Learn({ problem.View() }, options);
    ExpectSound(problem, result, options);
    EXPECT_EQ(result.ending, Ending::Converged);
    EXPECT_GT(result.costs.size(), std::exchange(fewer, result.costs.size()));
  }
}

TEST(Learning, TheSeedDecidesTheStartOnAnyNumberOfWorkers)
{
  const Problem problem = Ordinary();
  const auto    lambdaMax = [&](std::uint64_t seed, int threads) {
    LearningOptions options = Options(2, { 5, 5, 1 });
    options.iterations = 1;
    options.seed = seed;
    options.threads = threads;
    return Learn({ problem.View() }, options).certificate.lambdaMax;
  };
  EXPECT_NEAR(lambdaMax(1, 1), lambdaMax(1, 4), 1e-5);
  EXPECT_GT(std::abs(lambdaMax(1, 1) - lambdaMax(2, 1)), 1e-3);
}

TEST(Learning, AnUnusedAtomTakesOverWhatIsNotFitted)
{
  const Problem   problem = Plant({ 90, 80, 1 }, RandomAtoms({ 5, 5, 1 }, 3, 2, 1), 12, 0.001, 2);
  LearningOptions options;
  options.initialDictionary = problem.dictionary;
  std::fill(options.initialDictionary->Atom(1), options.initialDictionary->Atom(2), 0.0F);
  options.regularization = 0.5;
  options.threads = 4;
  const LearningResult result = Learn({ problem.View() }, options);
  ExpectSound(problem, result, options);
  EXPECT_GE(BestMatch(problem.dictionary, 1, result.dictionary), 0.95);
}

TEST(Learning, EachOfSeveralImagesGetsItsOwnCertifiedCode)
{
  std::vector<Problem> problems{ Ordinary({ 70, 30, 1 }), Ordinary({ 5, 5, 1 }), Ordinary({ 41, 55, 1 }) };
  LearningOptions      options = Options(2, { 5, 5, 1 });
  options.iterations = 4;
  options.threads = 4;
  options.lambda = 0.3;
  const LearningResult result = Learn({ problems[0].View(), problems[1].View(), problems[2].View() }, options);
  double               cost = 0;
  const Activation *   first = result.activations.data();
  for (std::size_t image = 0; image < problems.size(); ++image)
  {
    problems[image].dictionary = result.dictionary;
    const Activation * end = result.activations.data() + result.imageEnds[image];
    const Certificate  verdict = Judge(problems[image], { std::exchange(first, end), end }, 0.3);
    EXPECT_LE(verdict.violation, options.tolerance);
    cost += verdict.cost;
  }
  EXPECT_NEAR(result.certificate.cost, cost, 1e-5 * cost);
}

TEST(Learning, BlankImageGivesAnEmptyCodeAndSaysWhy)
{
  const Problem        problem = Plant({ 20, 20, 1 }, RandomAtoms({ 4, 4, 1 }, 1, 1, 0), 0, 0, 0);
  const LearningResult result = Learn({ problem.View() }, Options(2, { 4, 4, 1 }));
  EXPECT_TRUE(result.activations.empty());
  EXPECT_THAT(result.warning, testing::HasSubstr("all zero"));
  EXPECT_NEAR(Norm(result.dictionary, 1), 1, 1e-6);
}

TEST(Statistics, PredictTheMisfitOfAnotherDictionary)
{
  for (const auto & [size, atomSize] : { std::pair<Index, Index>{ { 300, 1, 1 }, { 9, 1, 1 } },
                                         { { 40, 30, 1 }, { 5, 4, 1 } },
                                         { { 16, 14, 12 }, { 3, 4, 2 } } })
  {
    Problem          problem = Plant(size, RandomAtoms(atomSize, 3, 3, 3), 50, 0.1, 4);
    const Dictionary change = RandomAtoms(atomSize, 3, 3, 5);
    CodingOptions    options;
    options.threads = 4;
    const Scene        scene({ problem.View() }, atomSize, 3);
    Driver             job(scene, options, {}, 1);
    double             predictedRise = 0;
    const CodingResult result = job.Run([&](Exchange & exchange, Coder & coder) {
      coder.SetDictionary(problem.dictionary);
      job.ChoosePenalty(exchange, coder);
      const SolverState  state = coder.Solve({ 0.1 });
      const Statistics   statistics = GatherStatistics(exchange, coder);
      std::vector<float> hessianProduct(change.values.size());
      FourierHessian(change, statistics).Apply(change.values.data(), hessianProduct.data());
      for (std::size_t at = 0; at < hessianProduct.size() && job.IsCaller(exchange); ++at)
      {
        predictedRise +=
          Driver::UserCost(coder, change.values[at] * (hessianProduct[at] / 2 - statistics.negativeGradient[at]));
      }
      return state;
    });

    const double before = Judge(problem, result.activations, 1).cost;
    std::transform(change.values.begin(),
                   change.values.end(),
                   problem.dictionary.values.begin(),
                   problem.dictionary.values.begin(),
                   std::plus<>());
    EXPECT_NEAR(predictedRise, Judge(problem, result.activations, 1).cost - before, 1e-5 * predictedRise);
  }
}
} // namespace
