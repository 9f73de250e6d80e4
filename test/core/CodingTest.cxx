#include "Truth.h"

#include "coding/descent/WorkingSet.h"

#include <gmock/gmock.h>

#include <cmath>

namespace
{
using namespace truth;
using testing::HasSubstr;
using testing::ThrowsMessage;

Problem
Ordinary()
{
  return Plant({ 90, 70, 1 }, RandomAtoms({ 7, 6, 1 }, 2, 3, 1), 80, 0.05, 2);
}

TEST(Coding, RandomProblemsAreCertified)
{
  for (unsigned seed = 0; seed < 90; ++seed)
  {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto   upTo = [&](int most) { return 1 + static_cast<int>(random() % most); };
    const int    axes = 1 + static_cast<int>(seed % 3);
    const Index  atomSize = PerAxis([&](int axis) { return axis < axes ? upTo(axes == 1 ? 30 : 12 / axes + 1) : 1; });
    const Index  size = PerAxis([&](int axis) {
      return axis < axes ? atomSize[axis] - 1 + upTo(axes == 1 ? 900 : axes == 2 ? 90 : 22) : 1;
    });
    const int    atoms = upTo(5);
    Dictionary   dictionary =
      seed % 4 == 0 ? SmoothAtoms(atomSize, atoms, seed) : RandomAtoms(atomSize, upTo(4), atoms, seed);
    std::for_each(dictionary.Atom(0), dictionary.Atom(1), [&](float & value) { value *= seed % 5 == 0 ? 3.0F : 1.0F; });
    const Problem problem = Plant(size, dictionary, upTo(60), 0.05, seed);

    CodingOptions options;
    options.threads = upTo(7);
    options.positive = upTo(3) == 1;
    options.regularization = 0.03 * upTo(10);
    const CodingResult result = Encode(problem.View(), dictionary, options);
    ExpectCertified(problem, result, options);
    const double lambdaMax = Judge(problem, {}, 1).lambdaMax;
    EXPECT_NEAR(result.certificate.lambdaMax, lambdaMax, 1e-5 * lambdaMax);
    EXPECT_NEAR(result.certificate.lambda, options.regularization * lambdaMax, 1e-5 * lambdaMax);
    EXPECT_EQ(result.workers, options.threads);
  }
}

TEST(Coding, LoneAtomAtEitherEndGivesTheShrunkValue)
{
  for (const Index atomSize : { Index{ 6, 1, 1 }, Index{ 7, 1, 1 }, Index{ 4, 5, 1 }, Index{ 5, 4, 3 } })
  {
    Problem problem =
      Plant(PerAxis([&](int axis) { return atomSize[axis] > 1 ? 23 : 1; }), RandomAtoms(atomSize, 2, 2, 3), 0, 0, 0);
    for (const Index corner : { Index{}, Subtract(problem.Positions().upper, Ones) })
    {
      std::fill(problem.pixels.begin(), problem.pixels.end(), 0.0F);
      const std::vector<double> placed = ResidualOf(problem, { { corner, 1, -3 } });
      std::copy(placed.begin(), placed.end(), problem.pixels.begin());
      CodingOptions options;
      options.lambda = 1;
      options.tolerance = 1e-4;
      const CodingResult result = Encode(problem.View(), problem.dictionary, options);
      ASSERT_EQ(result.activations.size(), 1);
      EXPECT_EQ(result.activations[0].corner, corner);
      EXPECT_EQ(result.activations[0].atom, 1);
      EXPECT_NEAR(result.activations[0].value, 2, 2e-4);
    }
  }
}

TEST(Coding, UnitsDoNotMatter)
{
  for (const auto & [imageUnit, atomUnit] :
       { std::pair(1e-20F, 1.0F), std::pair(1e20F, 1.0F), std::pair(1e30F, 1e-25F), std::pair(1e-40F, 1.0F) })
  {
    Problem problem = Ordinary();
    for (float & pixel : problem.pixels)
    {
      pixel *= imageUnit;
    }
    for (float & value : problem.dictionary.values)
    {
      value *= atomUnit;
    }
    const CodingResult result = Encode(problem.View(), problem.dictionary);
    ExpectCertified(problem, result, {});
    const double plain = Encode(Ordinary().View(), Ordinary().dictionary).certificate.cost;
    EXPECT_NEAR(result.certificate.cost / imageUnit / imageUnit, plain, 1e-4 * plain);
  }
}

TEST(Coding, MissingPixelsAreLeftOut)
{
  Problem problem = Ordinary();
  for (std::size_t at = 0; at < problem.pixels.size(); at += 7)
  {
    problem.pixels[at] = NAN;
  }
  ExpectCertified(problem, Encode(problem.View(), problem.dictionary), {});
}

TEST(Coding, FaintTilesHideNoActivation)
{
  const Problem problem = Plant({ 400, 300, 1 }, RandomAtoms({ 5, 5, 1 }, 1, 2, 4), 12, 0.002, 5);
  CodingOptions options;
  options.regularization = 0.45;
  ExpectCertified(problem, Encode(problem.View(), problem.dictionary, options), options);
}

TEST(Coding, BlankAndRepeatedAtomsDoNoHarm)
{
  Problem      problem = Ordinary();
  Dictionary & dictionary = problem.dictionary;
  std::fill(dictionary.Atom(0), dictionary.Atom(1), 0.0F);
  std::copy(dictionary.Atom(1), dictionary.Atom(2), dictionary.Atom(2));
  ExpectCertified(problem, Encode(problem.View(), dictionary), {});
}

TEST(Coding, WarmStartAtTheAnswerNeedsNoDescent)
{
  const Problem           problem = Ordinary();
  std::vector<Activation> halves;
  for (Activation activation : Encode(problem.View(), problem.dictionary).activations)
  {
    activation.value /= 2;
    halves.insert(halves.end(), 2, activation);
  }
  const CodingResult result = Encode(problem.View(), problem.dictionary, {}, halves);
  EXPECT_EQ(result.iterations, 1);
  ExpectCertified(problem, result, {});

  CodingOptions positive;
  positive.positive = true;
  ExpectCertified(problem, Encode(problem.View(), problem.dictionary, positive, halves), positive);
}

TEST(Coding, EarlyEndsAreHonest)
{
  const Problem problem = Ordinary();
  CodingOptions hurried;
  hurried.timeLimit = 1e-9;
  CodingOptions aborted;
  aborted.observer = [](const Progress & progress) { return progress.iteration < 2; };
  CodingOptions tooFine;
  tooFine.tolerance = 1e-12;
  for (const auto & [options, ending] : { std::pair(hurried, Ending::TimeLimit),
                                          std::pair(aborted, Ending::Aborted),
                                          std::pair(tooFine, Ending::Stalled) })
  {
    const CodingResult result = Encode(problem.View(), problem.dictionary, options);
    EXPECT_EQ(result.ending, ending);
    EXPECT_FALSE(result.certificate.converged);
    EXPECT_THAT(result.warning, HasSubstr("not converged"));
    const Certificate verdict = Judge(problem, result.activations, result.certificate.lambda);
    EXPECT_NEAR(result.certificate.cost, verdict.cost, 1e-5 * verdict.cost);
    EXPECT_NEAR(result.certificate.violation, verdict.violation, 1e-4);
  }
}

TEST(Coding, EmptyCodesSayWhy)
{
  Problem       problem = Ordinary();
  CodingOptions options;
  options.regularization = 1;
  CodingResult result = Encode(problem.View(), problem.dictionary, options, { { {}, 0, 1 } });
  EXPECT_TRUE(result.activations.empty());
  EXPECT_THAT(result.warning, HasSubstr("at or above lambda max"));
  ExpectCertified(problem, result, options);

  std::fill(problem.pixels.begin(), problem.pixels.end(), 0.0F);
  result = Encode(problem.View(), problem.dictionary);
  EXPECT_EQ(result.ending, Ending::NothingToCode);
  EXPECT_EQ(result.certificate.cost, 0);
  EXPECT_THAT(result.warning, HasSubstr("all zero"));
}

TEST(Coding, BadInputNamesItsCause)
{
  using Start = std::vector<Activation>;
  const auto expect = [](const char * cause, const std::function<void(Problem &, CodingOptions &, Start &)> & spoil) {
    Problem       problem = Ordinary();
    CodingOptions options;
    options.threads = 3;
    Start start;
    spoil(problem, options, start);
    const auto run = [&] { Encode({ problem.pixels.data(), problem.size, 2 }, problem.dictionary, options, start); };
    EXPECT_THAT(run, ThrowsMessage<std::invalid_argument>(HasSubstr(cause)));
  };
  expect("(7x6) is larger than the image (90x5)", [](auto & problem, auto &, auto &) { problem.size[1] = 5; });
  expect("channels", [](auto & problem, auto &, auto &) { problem.dictionary = RandomAtoms({ 3, 3, 1 }, 1, 1, 0); });
  expect("dictionary is empty", [](auto & problem, auto &, auto &) { problem.dictionary = {}; });
  expect("all zero", [](auto & problem, auto &, auto &) { problem.dictionary = { Ones, 2, 1, { 0, 0 } }; });
  expect("dictionary has NaN", [](auto & problem, auto &, auto &) { problem.dictionary.values[3] = NAN; });
  expect("infinite pixels", [](auto & problem, auto &, auto &) { problem.pixels.back() = -INFINITY; });
  expect("regularization", [](auto &, auto & options, auto &) { options.regularization = NAN; });
  expect("lambda", [](auto &, auto & options, auto &) { options.lambda = -1; });
  expect("tolerance", [](auto &, auto & options, auto &) { options.tolerance = 0; });
  expect("time limit", [](auto &, auto & options, auto &) { options.timeLimit = NAN; });
  expect("threads", [](auto &, auto & options, auto &) { options.threads = -1; });
  expect("outside the image", [](auto &, auto &, auto & start) { start.push_back({ { 84, 0, 0 }, 0, 1 }); });
  expect("dictionary lacks", [](auto &, auto &, auto & start) { start.push_back({ {}, 3, 1 }); });
}

TEST(WorkingSets, BetasFollowMovesWithAndWithoutTables)
{
  const Problem             problem = Plant({ 30, 20, 9 }, RandomAtoms({ 5, 4, 3 }, 2, 3, 6), 0, 1, 7);
  const Box                 region{ {}, { 13, 17, 7 } };
  std::mt19937              random(8);
  std::vector<Entry>        entries;
  const std::vector<double> image = ResidualOf(problem, {});
  ForEachIndex(region.Grown({}, { 4, 0, 0 }), [&](const Index & at) {
    if (const int atom = static_cast<int>(random() % 9); atom < 3)
    {
      entries.push_back({ at, atom, static_cast<float>(Correlation(problem, image, atom, at)), 0 });
    }
  });

  for (const double bytes : { 1e9, 5000.0, 0.0 })
  {
    const AtomTables        atoms(problem.dictionary, problem.size, { { 4 * bytes } });
    WorkingSet              set(atoms, { 1, false }, region, entries);
    std::vector<Activation> code{ { { 18, 3, 2 }, 1, 0.75 } };
    set.FollowOutsider(code[0].corner, 1, 0.75F);
    for (int entry = 0; entry < set.End(); entry += 5)
    {
      if (!problem.Positions().Contains(set.Corner(entry)))
      {
        continue;
      }
      set.Move(entry, -1);
      set.Move(entry, 0.5F);
      code.push_back({ set.Corner(entry), set.Atom(entry), 0.5 });
    }
    const std::vector<double> residual = ResidualOf(problem, code);
    std::size_t               checked = 0;
    for (int entry = 0; entry < set.End(); ++entry)
    {
      if (!problem.Positions().Contains(set.Corner(entry)))
      {
        continue;
      }
      ++checked;
      EXPECT_NEAR(set.Coordinates().beta[entry] - set.Coordinates().scaledValue[entry],
                  Correlation(problem, residual, set.Atom(entry), set.Corner(entry)),
                  1e-4);
    }
    EXPECT_EQ(checked, entries.size());
  }
}
} // namespace
