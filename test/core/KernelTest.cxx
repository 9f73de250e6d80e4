#include "SimulatedSolve.h"
#include "Truth.h"

#include "coding/AtomTables.h"
#include "coding/refresh/Residual.h"
#include "kernels/BlurLoops.h"
#include "kernels/SplineLoops.h"
#include "kernels/Fourier.h"
#include "kernels/PacketLoops.h"
#include "kernels/Patch.h"
#include "kernels/Targets.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cmath>

namespace
{
using namespace truth;

class Kernels : public testing::TestWithParam<std::int64_t>
{
protected:
  void
  SetUp() override
  {
    hwy::SetSupportedTargetsForTest(GetParam());
  }
  void
  TearDown() override
  {
    hwy::SetSupportedTargetsForTest(0);
  }
};

INSTANTIATE_TEST_SUITE_P(EveryTarget,
                         Kernels,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto & target) { return hwy::TargetName(target.param); });

TEST_P(Kernels, PatchesAddAndMultiplyLikeDirectSums)
{
  const Box                whole{ {}, { 40, 4, 3 } };
  const std::vector<float> before = Noise(whole.Count(), 1);
  for (int width = 1; width < 45; ++width)
  {
    const Box                patch{ { 2, -1, 1 }, { 2 + width, 2, 4 } };
    const std::vector<float> source = Noise(patch.Count(), width);
    std::vector<float>       after = before;
    AddPatch(after.data(), whole, 0.5F, source.data(), patch, 1);
    double dot = 0;
    ForEachIndex(whole, [&](const Index & at) {
      const double added = patch.Contains(at) ? source[patch.Offset(at)] : 0;
      dot += added * before[whole.Offset(at)];
      EXPECT_NEAR(after[whole.Offset(at)], before[whole.Offset(at)] + 0.5 * added, 1e-6);
    });
    EXPECT_NEAR(DotPatches(before.data(), whole, source.data(), patch, 1), dot, 1e-4);
  }
}

TEST_P(Kernels, TheBlurHasTheBitsOfItsPlainSum)
{
  const std::vector<float> weights{ 0.2F, 0.07F, 0.01F };
  const std::vector<float> padded = Noise(230, 1);
  std::vector<float>       blurred(200);
  loops::Convolve(weights.data(), weights.size(), &padded[15], 5, blurred.data(), blurred.size());
  for (std::size_t at = 15; at < 215; ++at)
  {
    float sum = padded[at];
    for (std::size_t tap = 1; tap <= weights.size(); ++tap)
    {
      // Stored, so that it is not fused with the addition.
      const volatile float term = weights[tap - 1] * (padded[at - 5 * tap] + padded[at + 5 * tap] - 2 * padded[at]);
      sum += term;
    }
    EXPECT_EQ(blurred[at - 15], sum);
  }
}

TEST_P(Kernels, ASplinePassIsItsDirectSum)
{
  constexpr int Inputs = 50;
  for (const int outputs : { 1, 3, 8, 19 })
  {
    const std::vector<float>            weights = Noise(4 * outputs, 1);
    std::vector<loops::SplinePass::Tap> taps(outputs);
    for (int output = 0; output < outputs; ++output)
    {
      taps[output].first = std::min(Inputs - 4, 11 * output / 4);
      std::copy_n(&weights[4 * output], 4, taps[output].weights.begin());
    }
    for (const auto & [lines, inner] : { std::pair(1, 1), { 7, 1 }, { 2, 3 }, { 3, 16 }, { 1, 37 } })
    {
      const std::vector<float> from = Noise(lines * Inputs * inner, 2);
      std::vector<float>       to(lines * outputs * inner);
      loops::SplinePass{ Inputs, outputs, taps.data() }.Apply(from.data(), to.data(), lines, inner);
      const Box all{ {}, { inner, outputs, lines } };
      ForEachIndex(all, [&](const Index & at) {
        double sum = 0;
        for (int term = 0; term < 4; ++term)
        {
          sum += taps[at[1]].weights[term] * from[(at[2] * Inputs + taps[at[1]].first + term) * all.upper[0] + at[0]];
        }
        EXPECT_NEAR(to[all.Offset(at)], sum, 1e-5);
      });
    }
  }
}

TEST_P(Kernels, RunsOfAnyLengthAreScaledSummedAndRanged)
{
  for (const std::size_t count : { 1, 7, 16, 37, 1000 })
  {
    std::vector<float> values = Noise(count, 2);
    std::vector<float> scaled(count);
    loops::CopyScaled(scaled.data(), -2, values.data(), count);
    double squares = 0;
    for (std::size_t at = 0; at < count; ++at)
    {
      EXPECT_EQ(scaled[at], -2 * values[at]);
      squares += double{ values[at] } * values[at];
    }
    EXPECT_NEAR(loops::SumOfSquares(values.data(), count), squares, 1e-6 * squares);

    values[count / 2] = -9;
    EXPECT_FALSE(loops::FindRange(values.data(), count).hasNaN);
    values.push_back(NAN);
    for (int turn = 0; turn < 2; ++turn, std::reverse(values.begin(), values.end()))
    {
      EXPECT_TRUE(loops::FindRange(values.data(), count + 1).hasNaN);
      EXPECT_EQ(loops::FindRange(values.data(), count + 1).largest, 9);
    }
  }
}

struct Shape
{
  Index tile;
  Index atom;
  int   channels;
};
// Between them: every radix, one to three steps on an axis, a folded x, and leading axes of length 1.
constexpr std::array<Shape, 11> Shapes{ { { { 256, 1, 1 }, { 11, 1, 1 }, 2 },
                                          { { 9216, 1, 1 }, { 3, 1, 1 }, 1 },
                                          { { 32, 20, 4 }, { 6, 5, 1 }, 3 },
                                          { { 64, 64, 1 }, { 1, 7, 1 }, 1 },
                                          { { 320, 16, 1 }, { 2, 3, 1 }, 1 },
                                          { { 144, 48, 1 }, { 5, 2, 1 }, 6 },
                                          { { 128, 6, 1 }, { 9, 2, 1 }, 1 },
                                          { { 10, 12, 8 }, { 4, 3, 5 }, 2 },
                                          { { 3, 2, 40 }, { 3, 1, 2 }, 1 },
                                          { { 1, 72, 16 }, { 1, 3, 2 }, 1 },
                                          { { 1, 1, 512 }, { 1, 1, 20 }, 1 } } };

TEST_P(Kernels, TileCorrelationEqualsDirectSums)
{
  for (const Shape & shape : Shapes)
  {
    const Problem             problem = Plant(shape.tile, RandomAtoms(shape.atom, shape.channels, 3, 3), 0, 1, 4);
    const std::vector<double> pixels = ResidualOf(problem, {});
    for (const double bytes : { 1e9, 0.0 })
    {
      const AtomSpectra spectra(problem.dictionary, { shape.tile, problem.Positions().upper }, bytes);
      Correlator        correlator(spectra);
      correlator.Load(problem.pixels.data(), shape.tile);
      for (int atom = 0; atom < 3; ++atom)
      {
        const float * correlations = correlator.Correlate(atom);
        ForEachIndex(problem.Positions(), [&](const Index & at) {
          ASSERT_NEAR(correlations[correlator.Layout().At(at)], Correlation(problem, pixels, atom, at), 1e-5);
        });
      }
    }
  }
}

TEST_P(Kernels, TheGramTableEqualsDirectSums)
{
  for (const Shape & shape : Shapes)
  {
    Dictionary dictionary = RandomAtoms(shape.atom, shape.channels, 3, 5);
    std::for_each(dictionary.Atom(1), dictionary.Atom(2), [](float & value) { value *= 2; });
    const Problem blank = Plant(Add(shape.atom, Add(dictionary.Reach(), dictionary.Reach())), dictionary, 0, 0, 0);
    const Index   middle = dictionary.Reach();
    const std::vector<double> placed = ResidualOf(blank, { { middle, 1, -0.25 } });
    const AtomTables          atoms(dictionary, shape.tile);
    const GramTable &         gram = atoms.gram;
    ForEachIndex(blank.Positions(), [&](const Index & at) {
      const double expected = Correlation(blank, placed, 2, at);
      ASSERT_NEAR(gram.Table(1)[gram.Key(at, 2) - gram.Origin(middle)], expected, 1e-6);
      ASSERT_NEAR(gram.Direct(1, middle, 2, at), expected, 1e-6);
    });
  }
}

TEST_P(Kernels, StrongestValueKeepsItsSignAndLabel)
{
  constexpr std::size_t    Length = 48;
  const std::vector<float> values = Noise(3 * Length, 6);
  for (const bool positive : { false, true })
  {
    std::vector<float> best(Length);
    std::vector<float> labels(Length, -1);
    for (int label = 0; label < 3; ++label)
    {
      loops::KeepStrongest(
        best.data(), labels.data(), &values[label * Length], static_cast<float>(label), positive, Length);
    }
    for (std::size_t at = 0; at < Length; ++at)
    {
      std::pair<float, int> expected{ 0, -1 };
      for (int label = 0; label < 3; ++label)
      {
        if (const float value = values[label * Length + at];
            (positive ? value : std::abs(value)) > std::abs(expected.first))
        {
          expected = { value, label };
        }
      }
      EXPECT_EQ(best[at], expected.first);
      EXPECT_EQ(labels[at], expected.second);
    }
  }
}

TEST_P(Kernels, StrongValuesAreListedInOrder)
{
  const std::vector<float> values = Noise(700, 15);
  for (const int length : { 2, 30, 64, 101 })
  {
    for (const bool positive : { false, true })
    {
      std::vector<loops::Hit> hits(6 * length);
      hits.resize(loops::ListStronger(hits.data(), values.data(), { { length, 3, 2 }, 104, 320 }, 0.5F, positive, 7));
      std::size_t next = 0;
      ForEachIndex({ {}, { length, 3, 2 } }, [&](const Index & at) {
        const std::uint32_t place = at[0] + 104 * at[1] + 320 * at[2];
        if ((positive ? values[place] : std::abs(values[place])) > 0.5F)
        {
          const loops::Hit & hit = hits.at(next++);
          EXPECT_EQ(std::tie(hit.place, hit.label, hit.value), std::tuple(place, 7, values[place]));
        }
      });
      EXPECT_EQ(next, hits.size());
    }
  }
}

TEST_P(Kernels, PacketLoopsEqualScalarOnes)
{
  constexpr int                            Count = 64;
  std::mt19937                             random(7);
  std::array<std::vector<std::int32_t>, 4> columns;
  for (auto & column : columns)
  {
    std::generate_n(std::back_inserter(column), Count, [&] { return random() % 6; });
  }
  const loops::Places places{ { columns[0].data(), columns[1].data(), columns[2].data() }, columns[3].data() };
  const std::array<loops::Run, 2> list{ { { 0, 16 }, { 32, 64 } } };
  const loops::Runs               runs{ list.data(), list.data() + 2 };
  const Box                       box{ { 1, 0, 1 }, { 5, 5, 6 } };
  std::vector<float>              table = Noise(10, 8);
  table[0] = 0;
  const std::vector<float> before = Noise(Count, 9);
  const std::vector<float> weights = Noise(Count, 10);

  std::vector<float> row(48);
  std::vector<float> beta = before;
  loops::GatherRow(row.data(), runs, places, box, &table[1], -3);
  loops::SubtractRow(beta.data(), runs, 2, row.data());

  const loops::PackedCoordinates coordinates{ beta.data(), weights.data(), -0.5F, 0.5F };
  std::vector<float>             steps;
  float                          largestInBox = 0;
  for (int entry = 0; entry < Count; ++entry)
  {
    const bool hit =
      (entry < 16 || entry >= 32) && box.Contains({ columns[0][entry], columns[1][entry], columns[2][entry] });
    EXPECT_NEAR(beta[entry], before[entry] - (hit ? 2 * table[columns[3][entry] + 4] : 0), 1e-6);
    steps.push_back(
      std::abs(std::copysign(std::max(std::abs(beta[entry]) - 0.5F, 0.0F), beta[entry]) - weights[entry]));
    largestInBox = std::max(largestInBox, hit ? steps.back() : 0);
  }
  EXPECT_EQ(loops::LargestStepIn(coordinates, runs, places, box), largestInBox);
  const auto largest = std::max_element(steps.begin() + 16, steps.end());
  EXPECT_EQ(loops::SelectLargestStep(coordinates, { 16, Count }, 0), largest - steps.begin());
  EXPECT_EQ(loops::SelectLargestStep(coordinates, { 16, Count }, *largest), -1);
}

TEST_P(Kernels, CodingIsCertified)
{
  const Problem problem = Plant({ 50, 40, 1 }, RandomAtoms({ 7, 6, 1 }, 3, 3, 11), 30, 0.05, 12);
  ExpectCertified(problem, Encode(problem.View(), problem.dictionary), {});
}

TEST_P(Kernels, EveryMethodOfDescentReachesTheOptimum)
{
  for (const Index & atom : { Index{ 7, 3, 1 }, Index{ 19, 2, 1 } })
  {
    const Problem problem = Plant({ 50, 21, 1 }, RandomAtoms(atom, 1, 3, 11), 30, 0.05, 12);
    for (const Method method : { Method::Table, Method::Sweeps, Method::Gradient })
    {
      SimulatedSolve solve(problem.View(), problem.dictionary, 1);
      solve.method = method;
      const auto                    instantly = [](auto) { return 1.0; };
      const SimulatedSolve::Outcome outcome = solve.Run({ instantly, instantly, instantly });
      EXPECT_LE(Judge(problem, outcome.activations, outcome.lambda).violation, 0.01);
    }
  }
}

TEST_P(Kernels, AScatteredRowEqualsDirectSums)
{
  constexpr int                            Count = 700;
  std::mt19937                             random(7);
  std::array<std::vector<std::int32_t>, 4> columns;
  for (auto & column : columns)
  {
    std::generate_n(std::back_inserter(column), Count + loops::Packet, [&] { return random() % 6; });
  }
  const std::array<loops::Run, 2> runs{ { { 3, 20 }, { 21, Count } } };
  const Box                       box{ { 1, 0, 0 }, { 6, 5, 6 } };
  const std::vector<float>        values = Noise(Count, 8);
  std::vector<double>             sums(8);
  loops::ScatterRow(sums.data(),
                    { runs.data(), runs.data() + 2 },
                    { { columns[0].data(), columns[1].data(), columns[2].data() }, columns[3].data() },
                    box,
                    -2,
                    0.5F,
                    values.data());
  for (int entry = 3; entry < Count; ++entry)
  {
    if (entry != 20 && box.Contains({ columns[0][entry], columns[1][entry], columns[2][entry] }))
    {
      sums[columns[3][entry] + 2] -= 0.5 * values[entry];
    }
  }
  EXPECT_LT(std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0), 1e-20);
}

TEST(Transforms, AnyShapeHasATileThatSuits)
{
  ForEachIndex({ {}, { 6, 6, 6 } }, [](const Index & choice) {
    const Index least = PerAxis([&](int axis) { return std::array{ 1, 2, 3, 7, 17, 90 }[choice[axis]]; });
    const Index size = Fourier::GoodSize(least);
    EXPECT_TRUE(Fourier::Suits(size));
    EXPECT_TRUE((Box{ {}, size }.Encloses({ {}, least })));
  });
}

TEST(Residuals, StrongestPatchEqualsDirectSums)
{
  for (const Shape & shape : Shapes)
  {
    Problem     problem = Plant(shape.tile, RandomAtoms(shape.atom, shape.channels, 1, 13), 0, 1, 14);
    const Scene scene({ problem.View() }, shape.atom, shape.channels);
    Residual    residual;
    residual.Draw(scene, scene.Frames()[0], problem.dictionary, {}, { {}, shape.tile });
    const Residual::Patch found = residual.StrongestPatch(shape.atom);

    std::vector<double> squares;
    squares.reserve(problem.pixels.size());
    for (const float pixel : problem.pixels)
    {
      squares.push_back(pixel * pixel);
    }
    std::fill(problem.dictionary.values.begin(), problem.dictionary.values.end(), 1.0F);
    EXPECT_NEAR(found.energy, Correlation(problem, squares, 0, found.corner), 1e-4);
    ForEachIndex(problem.Positions(),
                 [&](const Index & at) { EXPECT_LE(Correlation(problem, squares, 0, at), found.energy + 1e-4); });

    EXPECT_FALSE(residual.BoundPatches(shape.atom, 0.999 * found.energy));
    for (const double limit : { 1.001 * found.energy, 10 * found.energy })
    {
      EXPECT_GE(residual.BoundPatches(shape.atom, limit).value_or(0), 0.9999 * found.energy);
    }
  }
}
} // namespace
