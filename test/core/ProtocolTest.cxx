#include "SimulatedSolve.h"
#include "Truth.h"

#include <gtest/gtest.h>

#include <cmath>

namespace
{
using namespace truth;

/** Delays that vary a thousandfold, and now and then a worker that stalls for longer than any message takes. */
NetworkModel
Erratic(std::mt19937 & random)
{
  const auto delay = [&random](std::size_t) {
    return std::pow(1000.0, std::uniform_real_distribution<double>()(random));
  };
  return { [&random](double) { return random() % 200 == 0 ? 5000.0 : 1.0; }, delay, delay };
}

/** Runs the real solver on the simulated network and checks its answer. Returns the rounds that were undone. */
int
ExpectOptimumOnSimulatedNetwork(const Problem & problem, int workers, unsigned seed, Locks locks = Locks::Soft)
{
  SCOPED_TRACE(testing::Message() << workers << " workers, seed " << seed);
  std::mt19937 random(seed);
  NetworkModel model = Erratic(random);
  model.losesUpdates = locks == Locks::None;
  SimulatedSolve solve(problem.View(), problem.dictionary, workers);
  solve.locks = locks;
  EXPECT_EQ(Volume(solve.grid), workers) << "some workers have no room";
  const SimulatedSolve::Outcome outcome = solve.Run(model);
  EXPECT_EQ(outcome.ending, Ending::Converged);
  for (std::size_t round = 1; round < outcome.costs.size(); ++round)
  {
    EXPECT_LE(outcome.costs[round], outcome.costs[round - 1] * (1 + 1e-6));
  }
  EXPECT_LE(Judge(problem, outcome.activations, outcome.lambda).violation, 0.01);
  return outcome.counts.undoneRounds;
}

// Every step is a message to every neighbour, which limits the workers that one core can simulate in 2 and 3 axes.
TEST(Protocol, ReachesTheOptimumOnAThousandWorkers)
{
  ExpectOptimumOnSimulatedNetwork(Plant({ 7000, 1, 1 }, SmoothAtoms({ 5, 1, 1 }, 2, 1), 1500, 0.05, 2), 1024, 1);
  ExpectOptimumOnSimulatedNetwork(Plant({ 71, 71, 1 }, SmoothAtoms({ 4, 4, 1 }, 2, 3), 280, 0.05, 4), 256, 2);
  ExpectOptimumOnSimulatedNetwork(Plant({ 19, 19, 19 }, SmoothAtoms({ 3, 3, 3 }, 2, 5), 120, 0.05, 6), 125, 3);
}

// The two smooth atoms, and their neighbouring placements, are nearly parallel.
TEST(Protocol, ReachesTheOptimumDespiteDelaysAndStalls)
{
  const std::vector<Problem> problems{ Plant({ 900, 1, 1 }, SmoothAtoms({ 9, 1, 1 }, 2, 1), 150, 0.05, 2),
                                       Plant({ 48, 44, 1 }, SmoothAtoms({ 5, 5, 1 }, 2, 3), 150, 0.05, 4),
                                       Plant({ 16, 15, 14 }, RandomAtoms({ 3, 3, 3 }, 2, 2, 5), 150, 0.05, 6) };
  for (const Problem & problem : problems)
  {
    for (const int workers : { 1, 2, 3, 16, 64 })
    {
      ExpectOptimumOnSimulatedNetwork(problem, workers, workers);
    }
  }
}

TEST(Protocol, RecoversWhenWorkersWithoutLocksOrNewsRaiseTheCost)
{
  Problem problem = Plant({ 40, 40, 1 }, SmoothAtoms({ 8, 8, 1 }, 2, 3), 20, 0.05, 4);
  for (float & pixel : problem.pixels)
  {
    pixel += 1;
  }
  EXPECT_GT(ExpectOptimumOnSimulatedNetwork(problem, 16, 1, Locks::None), 0);
}

/** The gradient steps that the solver chose to take on its way to the optimum. */
std::int64_t
CountGradientSteps(const Problem & problem, int workers)
{
  std::mt19937   random(1);
  SimulatedSolve solve(problem.View(), problem.dictionary, workers);
  solve.method.reset();
  solve.regularization = 0.02;
  const SimulatedSolve::Outcome outcome = solve.Run(Erratic(random));
  EXPECT_LE(Judge(problem, outcome.activations, outcome.lambda).violation, 0.01);
  EXPECT_TRUE(std::is_sorted(outcome.costs.rbegin(), outcome.costs.rend()));
  return outcome.counts.gradientSteps;
}

TEST(Protocol, DenseCodesOfLargeUnlikeAtomsDescendByTheGradient)
{
  for (Problem problem : { Plant({ 1500, 1, 1 }, RandomAtoms({ 100, 1, 1 }, 4, 6, 1), 500, 0.3, 2),
                           Plant({ 60, 50, 1 }, RandomAtoms({ 12, 11, 1 }, 3, 5, 3), 500, 0.3, 4),
                           Plant({ 20, 18, 17 }, RandomAtoms({ 6, 5, 6 }, 3, 3, 5), 500, 0.3, 6) })
  {
    EXPECT_GT(CountGradientSteps(problem, 1), 0);
    for (std::size_t at = 0; at < problem.pixels.size(); at += 13)
    {
      problem.pixels[at] = NAN;
    }
    EXPECT_GT(CountGradientSteps(problem, 3), 0);
  }
}

TEST(Protocol, SmoothAtomsDoNotDescendByTheGradient)
{
  EXPECT_EQ(CountGradientSteps(Plant({ 3000, 1, 1 }, SmoothAtoms({ 400, 1, 1 }, 2, 1), 500, 0.3, 2), 1), 0);
}

TEST(Protocol, EitherMethodGivesTheSameBitsUnderAnyDelays)
{
  const Problem problem = Plant({ 48, 44, 1 }, SmoothAtoms({ 5, 5, 1 }, 2, 3), 150, 0.05, 4);
  for (const Method method : { Method::Table, Method::Sweeps })
  {
    for (const int workers : { 2, 9, 64 })
    {
      std::array<std::vector<std::tuple<Index, int, double>>, 2> codes;
      for (const unsigned seed : { 0, 1 })
      {
        std::mt19937   random(seed);
        SimulatedSolve solve(problem.View(), problem.dictionary, workers);
        solve.method = method;
        const SimulatedSolve::Outcome outcome = solve.Run(Erratic(random));
        EXPECT_LE(Judge(problem, outcome.activations, outcome.lambda).violation, 0.01);
        EXPECT_TRUE(std::is_sorted(outcome.costs.rbegin(), outcome.costs.rend()));
        for (const auto & [corner, atom, value] : outcome.activations)
        {
          codes.at(seed).emplace_back(corner, atom, value);
        }
        std::sort(codes.at(seed).begin(), codes.at(seed).end());
      }
      EXPECT_EQ(codes[0], codes[1]);
    }
  }
}

TEST(Protocol, ExactTiesDoNotDeadlock)
{
  Problem problem = Plant({ 35, 35, 1 }, { { 4, 4, 1 }, 1, 2, std::vector<float>(32, 0.25F) }, 0, 0, 0);
  std::fill(problem.pixels.begin(), problem.pixels.end(), 1.0F);
  for (const int workers : { 2, 9, 64 })
  {
    ExpectOptimumOnSimulatedNetwork(problem, workers, workers);
  }
}
} // namespace
