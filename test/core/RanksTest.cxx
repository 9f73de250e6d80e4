#include "Truth.h"

#include "exchange/WorkerPool.h"

#include <gmock/gmock.h>

#include <cmath>

// Every rank of an mpirun runs these tests.
namespace
{
using namespace truth;
using testing::HasSubstr;
using testing::ThrowsMessage;

Problem
Coherent()
{
  return Plant({ 70, 60, 1 }, SmoothAtoms({ 7, 6, 1 }, 3, 1), 80, 0.05, 2);
}

TEST(Ranks, CodingIsCertifiedOnEveryRank)
{
  const Team team = Team::Launched();
  ASSERT_GT(team.Size(), 1);
  for (const Problem & problem : { Coherent(),
                                   Plant({ 9, 1, 1 }, RandomAtoms({ 6, 1, 1 }, 2, 2, 3), 2, 0.1, 4),
                                   Plant({ 20, 18, 16 }, RandomAtoms({ 4, 3, 3 }, 1, 2, 5), 60, 0.05, 6) })
  {
    for (const int threads : { 1, 2 })
    {
      CodingOptions options;
      options.threads = threads;
      options.gather = true;
      const CodingResult result = Encode(problem.View(), problem.dictionary, options, {}, team);
      EXPECT_EQ(result.workers, threads * team.Size());
      SCOPED_TRACE(testing::Message() << problem.size[0] << " pixels wide, " << threads << " threads");
      ExpectCertified(problem, result, options);
      const Certificate alone = Encode(problem.View(), problem.dictionary).certificate;
      EXPECT_NEAR(result.certificate.cost, alone.cost, 1e-3 * alone.cost);
    }
  }
}

TEST(Ranks, LearningIsCertifiedOnEveryRank)
{
  Problem         problem = Coherent();
  LearningOptions options;
  options.atoms = 3;
  options.atomSize = { 6, 6, 1 };
  std::fill_n(&problem.pixels[2000], 200, NAN);
  options.iterations = 4;
  options.gather = true;
  const LearningResult result = Learn({ problem.View() }, options, Team::Launched());
  problem.dictionary = result.dictionary;
  ExpectCertified(problem, result, options);
}

TEST(Ranks, AnEmptyReductionWaitsForAll)
{
  WorkerPool(Team::Launched(), 1).Run([](Exchange & exchange) {
    // Worker 0 joins only after worker 1 has found the reduction unfinished.
    while (exchange.Worker() == 0 && !exchange.Receive(Topic::Updates))
    {
      exchange.Idle();
    }
    exchange.StartReduction({});
    if (exchange.Worker() == 1)
    {
      EXPECT_FALSE(exchange.FinishReduction());
      exchange.Send(0, Topic::Updates, {});
    }
    while (!exchange.FinishReduction())
    {
      exchange.Idle();
    }
  });
}

TEST(Ranks, OneRanksAbortEndsAll)
{
  const Team    team = Team::Launched();
  const Problem problem = Coherent();
  CodingOptions options;
  options.observer = [&](const Progress &) { return team.Rank() != 1; };
  EXPECT_EQ(Encode(problem.View(), problem.dictionary, options, {}, team).ending, Ending::Aborted);
}

TEST(Ranks, OneRanksBadInputEndsAllWithItsMessage)
{
  const Team    team = Team::Launched();
  const Problem problem = Coherent();
  CodingOptions options;
  options.tolerance = team.Rank() == 1 ? NAN : 0.01;
  EXPECT_THAT([&] { Encode(problem.View(), problem.dictionary, options, {}, team); },
              ThrowsMessage<std::exception>(HasSubstr("tolerance")));
}

TEST(Ranks, FailureAmidTrafficEndsAllWithItsMessage)
{
  for (int failingTurn = 0; failingTurn < 6; ++failingTurn)
  {
    WorkerPool pool(Team::Launched(), 2);
    const auto work = [&](Exchange & exchange) {
      for (int turn = 0;; ++turn)
      {
        exchange.Send((exchange.Worker() + 2) % exchange.Workers(), Topic::Updates, Bytes(200000));
        if (exchange.Worker() == 3 && turn == failingTurn)
        {
          throw std::runtime_error("disk on fire");
        }
        exchange.Reduce({ std::vector<double>(1 + 5000 * turn), std::vector<double>(turn % 2) });
      }
    };
    EXPECT_THAT([&] { pool.Run(work); }, ThrowsMessage<std::runtime_error>(HasSubstr("disk on fire")));
  }
}
} // namespace
