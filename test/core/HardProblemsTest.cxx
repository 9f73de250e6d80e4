// Precisions, overhang, coherent atoms and wide ranges, judged by direct sums.

#include "Truth.h"

#include "geometry/Grid.h"

#include <gtest/gtest.h>

#include <cmath>
#include <map>

namespace
{
using namespace truth;

/** The cost and the violation under precisions, which may be empty, and with or without overhang. */
Certificate
JudgeWeighted(const Problem &                 problem,
              const std::vector<float> &      precisions,
              bool                            overhang,
              const std::vector<Activation> & code,
              double                          lambda)
{
  const Dictionary & atoms = problem.dictionary;
  const Box          image{ {}, problem.size };
  const auto         forEachCovered = [&](const Index & corner, int atom, const auto & visit) {
    const Box support{ corner, Add(corner, atoms.atomSize) };
    ForEachIndex(support.Intersection(image), [&](const Index & at) {
      for (int channel = 0; channel < atoms.channels; ++channel)
      {
        visit(image.Offset(at) * atoms.channels + channel,
              double{ atoms.Atom(atom)[support.Offset(at) * atoms.channels + channel] });
      }
    });
  };
  const auto weight = [&](std::size_t at) {
    return std::isnan(problem.pixels[at]) ? 0.0 : precisions.empty() ? 1.0 : precisions[at];
  };
  std::vector<double> residual(problem.pixels.size());
  std::transform(problem.pixels.begin(), problem.pixels.end(), residual.begin(), [](float pixel) {
    return std::isnan(pixel) ? 0 : pixel;
  });
  Certificate                             verdict;
  std::map<std::pair<Index, int>, double> values;
  for (const Activation & one : code)
  {
    values[{ one.corner, one.atom }] = one.value;
    verdict.cost += lambda * std::abs(one.value);
    forEachCovered(one.corner, one.atom, [&](std::size_t at, double atom) { residual[at] -= one.value * atom; });
  }
  for (std::size_t at = 0; at < residual.size(); ++at)
  {
    verdict.cost += weight(at) * residual[at] * residual[at] / 2;
  }
  const Box positions =
    overhang ? Box{ Subtract({}, atoms.Half()), Subtract(problem.size, atoms.Half()) } : problem.Positions();
  for (int atom = 0; atom < atoms.atoms; ++atom)
  {
    ForEachIndex(positions, [&](const Index & corner) {
      double correlation = 0;
      double energy = 0;
      forEachCovered(corner, atom, [&](std::size_t at, double value) {
        correlation += weight(at) * residual[at] * value;
        energy += weight(at) * value * value;
      });
      const double beta = correlation + values[{ corner, atom }] * energy;
      verdict.violation =
        std::max(verdict.violation, std::abs(correlation - std::clamp(beta, -lambda, lambda)) / lambda);
    });
  }
  return verdict;
}

/** Over four decades, in patches, and 0 on the pixels that it makes missing. */
std::vector<float>
UnevenPrecisions(Problem & problem, unsigned seed)
{
  std::vector<float> precisions = Noise(problem.pixels.size(), seed);
  for (std::size_t at = 0; at < precisions.size(); ++at)
  {
    precisions[at] =
      at % 11 == 0 ? 0 : std::pow(10.0F, 3 + precisions[at] / 4 + 1.5F * std::sin(static_cast<float>(at) / 90));
    problem.pixels[at] = precisions[at] == 0 ? NAN : problem.pixels[at];
  }
  return precisions;
}

TEST(Weights, RandomProblemsAreCertified)
{
  for (unsigned seed = 0; seed < 45; ++seed)
  {
    SCOPED_TRACE(seed);
    const Index atomSize = std::array<Index, 3>{ { { 12, 1, 1 }, { 5, 4, 1 }, { 3, 4, 3 } } }[seed % 3];
    const Index size = std::array<Index, 3>{ { { 400, 1, 1 }, { 90, 31, 1 }, { 13, 14, 12 } } }[seed % 3];
    Problem     problem =
      Plant(size,
            seed % 4 == 0 ? SmoothAtoms(atomSize, 2, seed) : RandomAtoms(atomSize, 1 + seed % 2, 3, seed),
            40,
            0.1,
            seed);
    const std::vector<float> precisions = seed % 5 == 0 ? std::vector<float>() : UnevenPrecisions(problem, seed);
    ImageView                view = problem.View();
    view.precisions = precisions.empty() ? nullptr : precisions.data();
    CodingOptions options;
    options.overhang = seed % 5 < 3;
    options.threads = 1 + static_cast<int>(seed % 7);
    options.regularization = 0.02;
    const CodingResult result = Encode(view, problem.dictionary, options);
    const Certificate  verdict =
      JudgeWeighted(problem, precisions, options.overhang, result.activations, result.certificate.lambda);
    EXPECT_TRUE(result.certificate.converged) << result.warning;
    EXPECT_LE(verdict.violation, 0.0101);
    EXPECT_NEAR(result.certificate.cost, verdict.cost, 1e-5 * verdict.cost);
  }
}

TEST(Weights, LearningLowersTheWeightedCost)
{
  Problem                  problem = Plant({ 60, 50, 1 }, RandomAtoms({ 5, 5, 1 }, 2, 2, 1), 60, 0.02, 2);
  const std::vector<float> precisions = UnevenPrecisions(problem, 3);
  ImageView                view = problem.View();
  view.precisions = precisions.data();
  LearningOptions options;
  options.initialDictionary = RandomAtoms({ 5, 5, 1 }, 2, 3, 4);
  options.overhang = true;
  options.iterations = 12;
  options.threads = 3;
  const LearningResult result = Learn({ view, view }, options);
  problem.dictionary = result.dictionary;
  const auto middle = result.activations.begin() + static_cast<std::ptrdiff_t>(result.imageEnds[0]);
  double     cost = 0;
  for (const auto & code :
       { std::vector(result.activations.begin(), middle), std::vector(middle, result.activations.end()) })
  {
    const Certificate verdict = JudgeWeighted(problem, precisions, true, code, result.certificate.lambda);
    EXPECT_LE(verdict.violation, 0.0101);
    cost += verdict.cost;
  }
  EXPECT_NEAR(result.certificate.cost, cost, 1e-5 * cost);
  EXPECT_TRUE(std::is_sorted(result.costs.rbegin(), result.costs.rend()));
  EXPECT_LT(result.costs.back(), 0.97 * 2 * Encode(view, *options.initialDictionary, options).certificate.cost);
}

TEST(Weights, EachChannelsNoiseIsFoundAndWeighed)
{
  Problem                  problem = Plant({ 20000, 1, 1 }, RandomAtoms({ 9, 1, 1 }, 2, 1, 1), 30, 0, 2);
  const std::vector<float> noise = Noise(problem.pixels.size(), 3);
  for (std::size_t at = 0; at < noise.size(); ++at)
  {
    problem.pixels[at] += noise[at] * (at % 2 == 0 ? 0.02F : 2);
  }
  CodingOptions options;
  options.weighChannels = true;
  options.significance = 5.5;
  const CodingResult          result = Encode(problem.View(), problem.dictionary, options);
  const std::vector<double> & found = result.certificate.channelNoise;
  EXPECT_NEAR(found.at(0), 0.02, 0.001);
  EXPECT_NEAR(found.at(1), 2, 0.1);
  EXPECT_EQ(result.activationCount, 30);
  std::vector<float> precisions;
  precisions.reserve(noise.size());
  for (std::size_t at = 0; at < noise.size(); ++at)
  {
    precisions.push_back(static_cast<float>(std::pow(found[at % 2], -2)));
  }
  EXPECT_NEAR(JudgeWeighted(problem, precisions, false, result.activations, result.certificate.lambda).cost /
                result.certificate.cost,
              1,
              1e-5);
}

/** A bump at four shifts of half a pixel. The wider it is, the more alike they are. */
Dictionary
ShiftedBumps(double width)
{
  Dictionary atoms{ { 11, 11, 1 }, 1, 4, {} };
  ForEachIndex({ {}, { 11, 11, 4 } }, [&](const Index & at) {
    const double distance = std::hypot(at[0] - 5.25 + 0.5 * (at[2] % 2), at[1] - 5.25 + (at[2] < 2 ? 0 : 0.5));
    atoms.values.push_back(static_cast<float>(std::exp(-0.5 * std::pow(distance / width, 2)) / width / 1.77));
  });
  return atoms;
}

TEST(Coherence, AnyWidthAndRangeConverges)
{
  unsigned seed = 0;
  for (const double width : { 0.8, 1.5, 2.5 })
  {
    for (const double brightest : { 1e1, 1e3, 2e4 })
    {
      for (const bool hotPixel : { false, true })
      {
        SCOPED_TRACE(testing::Message() << width << ' ' << brightest << ' ' << hotPixel);
        Problem      problem = Plant({ 44, 40, 1 }, ShiftedBumps(width), 0, 1, ++seed);
        std::mt19937 random(seed);
        for (int star = 0; star < 12; ++star)
        {
          const double x = 8 + 28 * std::generate_canonical<double, 32>(random);
          const double y = 8 + 24 * std::generate_canonical<double, 32>(random);
          ForEachIndex({ {}, problem.size }, [&](const Index & at) {
            const double profile = std::pow(1 + std::pow(std::hypot(at[0] - x, at[1] - y) / (2.5 * width), 2), -3);
            problem.pixels[at[0] + 44 * at[1]] +=
              static_cast<float>(std::pow(brightest, star / 11.0) * profile / width);
          });
        }
        problem.pixels[20 + 44 * 20] += hotPixel ? static_cast<float>(brightest / 4) : 0;
        CodingOptions options;
        options.lambda = 4;
        options.positive = !hotPixel;
        options.threads = 1 + static_cast<int>(seed % 3);
        const CodingResult result = Encode(problem.View(), problem.dictionary, options);
        EXPECT_EQ(result.ending, Ending::Converged) << result.warning;
        // The judge's doubles differ from the solver's floats by their rounding.
        EXPECT_LE(Judge(problem, result.activations, 4, options.positive).violation, 0.01 + 2e-7 * brightest / 4);
      }
    }
  }
}

TEST(Channels, AtomsOfLowRankGiveTheSameCertificate)
{
  const Dictionary         shapes = RandomAtoms({ 8, 1, 1 }, 1, 3, 1);
  const std::vector<float> spectra = Noise(3 * 20, 2);
  Dictionary               atoms{ shapes.atomSize, 20, 3, {} };
  ForEachIndex({ {}, { 20, 8, 3 } }, [&](const Index & at) {
    atoms.values.push_back(shapes.Atom(at[2])[at[1]] * spectra[20 * at[2] + at[0]]);
  });
  const Problem problem = Plant({ 500, 1, 1 }, atoms, 40, 0.3, 3);
  for (const int threads : { 1, 3 })
  {
    CodingOptions options;
    options.threads = threads;
    ExpectCertified(problem, Encode(problem.View(), atoms, options), options);
  }
}

TEST(Repeats, OneSeedGivesTheSameBitsOnThreads)
{
  const Problem   problem = Plant({ 120, 100, 1 }, SmoothAtoms({ 7, 7, 1 }, 2, 1), 400, 0.05, 2);
  LearningOptions options;
  options.atoms = 4;
  options.atomSize = { 7, 7, 1 };
  options.iterations = 5;
  for (options.threads = 2; options.threads < 5; ++options.threads)
  {
    EXPECT_EQ(Learn({ problem.View() }, options).dictionary.values,
              Learn({ problem.View() }, options).dictionary.values);
  }
}
} // namespace
