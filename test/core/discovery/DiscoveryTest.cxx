// The steps of discovery, against planted patterns.
#include "Pictures.h"

#include "discovery/Aloneness.h"
#include "discovery/Births.h"
#include "discovery/Deaths.h"
#include "discovery/Matcher.h"
#include "discovery/PatternFit.h"
#include "discovery/Thinning.h"
#include "discovery/Unions.h"

#include <gtest/gtest.h>

namespace dicodile::discovery
{
namespace
{
constexpr Index Side{ 13, 13, 1 };
const Box       Sheet{ {}, { 200, 200, 1 } };

Image
Ring()
{
  return Drawn(Side, [](const Index & at) { return std::exp(-std::pow(std::hypot(at[0] - 6, at[1] - 6) - 4, 2)); });
}

Image
Bar()
{
  return Drawn(Side, [](const Index & at) { return std::abs(at[0] - 6) < 5 ? std::exp(-std::pow(at[1] - 6, 2)) : 0; });
}

Image
Blob()
{
  return Star(Side, { 6, 6, 0 }, 1);
}

Patterns
PatternsOf(const std::vector<Image> & atoms)
{
  Patterns patterns{ { Side, 1, 0, {} }, {}, false };
  for (const Image & atom : atoms)
  {
    patterns.Append(atom);
    patterns.thresholds.back() = 5;
  }
  return patterns;
}

/** On a grid, 20 pixels apart, with the atoms in turn. */
std::vector<Activation>
Planted(int count, int atoms)
{
  std::vector<Activation> planted(count);
  for (int number = 0; number < count; ++number)
  {
    planted[number] = { { 10 + number % 9 * 20, 10 + number / 9 * 20, 0 }, number % atoms, 40.0 + number % 7 };
  }
  return planted;
}

Image
PictureOf(const Patterns & patterns, const std::vector<Activation> & planted)
{
  Image picture(Sheet, 1);
  Reconstruct(patterns.atoms, planted, Sheet, picture.values.data());
  return WithNoise(picture, 1);
}

double
CosineOf(const Image & a, const Image & b)
{
  return MeanOf(a * b) / RootMeanSquare(a) / RootMeanSquare(b);
}

Events
EventsOf(Field & field, const Patterns & patterns, const std::vector<Activation> & occurrences)
{
  field.Explain(patterns.atoms, occurrences);
  return { field, patterns, occurrences, 1 };
}

TEST(Thinning, OneOccurrenceRemainsOfSeveralActivationsAndHasItsFullValue)
{
  const Patterns          patterns = PatternsOf({ Blob(), Ring() });
  const auto              planted = Planted(20, 2);
  std::vector<Activation> candidates;
  for (const auto & [corner, atom, value] : planted)
  {
    candidates.push_back({ Add(corner, { 1, 0, 0 }), atom, 15 });
    candidates.push_back({ corner, atom, 5 });
    candidates.push_back({ corner, 1 - atom, 2 });
    candidates.push_back({ Subtract(corner, { 1, 0, 0 }), atom, 15 });
  }
  // A fifth of the pixels are missing, and one row has next to no weight.
  Image picture = PictureOf(patterns, planted).With(WithNoise(Image(Sheet, 1), 1, 2), [](float value, float coin) {
    return coin > 0.85 ? NAN : value;
  });
  Image precisions(Sheet, 1, 1);
  ForEachIndex({ { 0, 15, 0 }, { 200, 16, 1 } }, [&](const Index & at) {
    At(picture, at) = 1000;
    At(precisions, at) = 1e-8F;
  });
  const std::vector<Activation> found = Thin({ picture, precisions, 0 }, patterns, candidates);
  ASSERT_EQ(found.size(), planted.size());
  for (std::size_t number = 0; number < found.size(); ++number)
  {
    EXPECT_EQ(found[number].corner, planted[number].corner);
    EXPECT_EQ(found[number].atom, planted[number].atom);
    EXPECT_NEAR(found[number].value, planted[number].value, 5);
  }
}

TEST(Thinning, TwoWholeOccurrencesInOneHuddleStayTwo)
{
  const Patterns                patterns = PatternsOf({ Bar(), Ring() });
  const std::vector<Activation> planted{ { { 50, 50, 0 }, 0, 40 }, { { 51, 50, 0 }, 1, 35 } };
  EXPECT_EQ(Thin({ PictureOf(patterns, planted), {}, 0 }, patterns, planted).size(), 2U);
}

TEST(Thinning, ACrowdThatDrawsAnArtefactIsNoOccurrence)
{
  const Patterns          patterns = PatternsOf({ Bar() });
  std::vector<Activation> all = Planted(20, 1);
  ForEachIndex({ {}, { 2, 6, 1 } },
               [&](const Index & at) { all.push_back({ { 100 + 5 * at[0], 150 + at[1], 0 }, 0, 300 }); });
  EXPECT_EQ(Thin({ PictureOf(patterns, all), {}, 0 }, patterns, all).size(), 20U);
}

TEST(Thinning, ASmallActivationStaysOnlyWhereItLeavesNoise)
{
  Patterns patterns = PatternsOf({ Blob() });
  patterns.usualSizes = { 40 };
  patterns.deviation = 1;
  std::vector<Activation> all = Planted(2, 1);
  all[0].value = all[1].value = 15;
  Field field(PictureOf(PatternsOf({ Blob(), Bar() }), { all[0], { all[1].corner, 1, 25 } }), {}, 0);
  const std::vector<Activation> found = FinalOccurrences(field, patterns, all);
  ASSERT_EQ(found.size(), 1U);
  EXPECT_EQ(found[0].corner, all[0].corner);
}

TEST(Field, TheHollowOfAHighPassIsFilledIn)
{
  const Patterns patterns = PatternsOf({ Blob() });
  const auto     planted = Planted(30, 1);
  Image          picture(Sheet, 1);
  Reconstruct(patterns.atoms, planted, Sheet, picture.values.data());
  Field field(picture - picture.Blurred(5), {}, 5);
  field.Explain(patterns.atoms, planted);
  EXPECT_LT(RootMeanSquare(field.residual), 1e-5);
}

TEST(Matcher, ItFindsTheShiftAndTheSign)
{
  const Patterns       patterns = PatternsOf({ Bar(), Ring() });
  const Image          ring = Cut(Moved(patterns.Atom(1), { 2, -3, 0 }), Near({ {}, Side }, { 4, 4, 0 }));
  Matcher              matcher(patterns.atoms, { 4, 4, 0 });
  const Matcher::Match match = matcher.MatchesIn(Image(ring.box, 1) - ring, true)[1];
  EXPECT_EQ(match.corner, (Index{ 2, -3, 0 }));
  EXPECT_NEAR(match.product, -1, 1e-4);
}

TEST(PatternFit, TheAtomComesOutCentredAndFreeOfALoudArtefact)
{
  const Patterns truth = PatternsOf({ Cut(Moved(Blob(), { 2, 0, 0 }), { {}, Side }), Bar() });
  auto           planted = Planted(30, 1);
  planted.push_back({ { 150, 150, 0 }, 1, 2000 });
  Field field(PictureOf(truth, planted), {}, 0);
  planted.back().atom = 0;
  Patterns patterns = PatternsOf({ truth.Atom(0).Blurred(1) });
  FitPatterns(field, planted, EventsOf(field, patterns, planted), 1, patterns);
  EXPECT_GT(CosineOf(patterns.Atom(0), Blob()), 0.995);
}

TEST(Births, ARarePatternThatAnotherAtomCoversIsBorn)
{
  auto planted = Planted(60, 1);
  std::for_each(planted.begin(), planted.begin() + 4, [](Activation & own) { own.atom = 1; });
  Field          field(PictureOf(PatternsOf({ Blob(), Bar() }), planted), {}, 0);
  const Patterns patterns = PatternsOf({ Blob() });
  std::for_each(planted.begin(), planted.begin() + 4, [](Activation & own) { own = { own.corner, 0, 25 }; });
  std::mt19937_64          random(planted.size());
  const std::vector<Image> born = Births(field, patterns, planted, EventsOf(field, patterns, planted), 1, 5, 1, random);
  ASSERT_EQ(born.size(), 1U);
  EXPECT_GT(CosineOf(born[0], Bar()), 0.9);
}

TEST(Unions, PartsThatAlwaysComeTogetherAreJoined)
{
  const Patterns          patterns = PatternsOf({ Blob() });
  std::vector<Activation> dots = Planted(20, 1);
  EXPECT_TRUE(Unions(patterns, dots).empty());
  for (const Activation & own : Planted(20, 1))
  {
    dots.push_back({ Add(own.corner, { 6, 0, 0 }), 0, own.value });
  }
  const std::vector<Image> joined = Unions(patterns, dots);
  ASSERT_EQ(joined.size(), 1U);
  EXPECT_GT(CosineOf(joined[0], Star(Side, { 3, 6, 0 }, 1) + Star(Side, { 9, 6, 0 }, 1)), 0.999);
}

/** With one more atom of this count beside a blob and a bar. */
Patterns
SurvivorsWith(const Image & atom, double count, double size = 40)
{
  Events events;
  events.counts = { 100, 100, count };
  events.sizes = { 40, 40, size };
  return Survivors(PatternsOf({ Blob(), Bar(), atom }), events, 1, Sheet.Count(), 0.04, 10, true);
}

TEST(Deaths, OnlyPatternsOfTheirOwnSurvive)
{
  const Box      box{ {}, Side };
  const Patterns parts = PatternsOf({ Blob(), Bar() });
  const Image    pair = Cut(Moved(parts.Atom(0), { 0, -3, 0 }), box) + Cut(Moved(parts.Atom(1), { 0, 3, 0 }), box);
  EXPECT_EQ(SurvivorsWith(Ring(), 5).atoms.atoms, 3);
  EXPECT_EQ(SurvivorsWith(Ring(), 2).atoms.atoms, 2);
  EXPECT_EQ(SurvivorsWith(Ring(), 5, 6).atoms.atoms, 2);
  EXPECT_EQ(SurvivorsWith(Blob() + Cut(Moved(Blob(), { 1, 0, 0 }), box), 50).atoms.atoms, 2);
  EXPECT_EQ(SurvivorsWith(pair, 50, 56).atoms.atoms, 2);
}

TEST(Deaths, ANegativeCopyMakesOccurrencesSigned)
{
  const Patterns signedOnes = SurvivorsWith(Image({ {}, Side }, 1) - Bar(), 50);
  EXPECT_TRUE(signedOnes.isSigned);
  EXPECT_EQ(signedOnes.atoms.atoms, 2);
  EXPECT_FALSE(SurvivorsWith(Image({ {}, Side }, 1) - Ring(), 50).isSigned);
}

TEST(DiscoveryNoise, AGaussianFieldIsNoiseHoweverMuchOfItIsCoded)
{
  const Patterns patterns = PatternsOf({ Blob() });
  Field          noise(WithNoise(Image(Sheet, 1), 1), {}, 0);
  noise.residual = Image(Sheet, 1);
  EXPECT_NEAR(Noise(noise, patterns).seen[0], 1, 0.12);

  const auto planted = Planted(80, 1);
  Field      crowded(PictureOf(patterns, planted), {}, 0);
  crowded.Explain(patterns.atoms, planted);
  EXPECT_NEAR(Noise(crowded, patterns).seen[0], 1, 0.12);
}

TEST(Aloneness, APieceOfALineContinuesAndABlobDoesNot)
{
  const Patterns          patterns = PatternsOf({ Bar(), Blob() });
  std::vector<Activation> line;
  for (int x = 0; x < 180; x += 9)
  {
    line.push_back({ { x, 50, 0 }, 0, 40 });
  }
  EXPECT_NEAR(Continuation({ PictureOf(patterns, line), {}, 0 }, patterns.atoms, line), 1, 0.1);
  std::for_each(line.begin(), line.end(), [](Activation & own) { own.atom = 1; });
  EXPECT_LT(Continuation({ PictureOf(patterns, line), {}, 0 }, patterns.atoms, line), 0.5);
}
} // namespace
} // namespace dicodile::discovery
