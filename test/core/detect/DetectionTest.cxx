// The whole of detection, against planted stars.
#include "Sky.h"

#include <gtest/gtest.h>

namespace dicodile::sky_test
{
namespace
{
constexpr Index                Frame{ 80, 80, 1 };
constexpr std::array<Index, 3> Shapes{ { { 1600, 1, 1 }, Frame, { 32, 32, 32 } } };

Raster
RasterOf(const Image & image)
{
  const auto copy = std::make_shared<Image>(image);
  return Raster::InMemory(image.box.Size(), 1, [copy] { return std::pair(copy->values.data(), copy->box); });
}

Problem
ProblemOf(const Image & image, const Image & psf = {})
{
  Problem problem(Task::Detect, {});
  problem.inputs.push_back({ RasterOf(image) });
  problem.options.As<RunOptions>().threads = 1;
  if (!psf.values.empty())
  {
    problem.dictionary = Dictionary{ psf.box.Size(), 1, 1, psf.values };
  }
  return problem;
}

Image
PsfFor(const Index & size)
{
  return Psf(OnLongAxes(size, 15, 1));
}

/** Of about 40 sigmas. */
std::vector<Source>
StarsFor(const Index & size)
{
  return StarsOnAGrid(size, 40 * std::pow(2.3, CountLongAxes(size)));
}

/** How many stars have a source within the radius and this share of their flux. */
std::size_t
CountFound(const std::vector<Source> & stars, const Detection & detection, double radius = 0.5, double share = 0.2)
{
  return std::count_if(stars.begin(), stars.end(), [&](const Source & star) {
    return std::any_of(detection.sources.begin(), detection.sources.end(), [&](const Source & source) {
      const Point & a = source.centre;
      const Point & b = star.centre;
      return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) < radius &&
             std::abs(source.flux / star.value - 1) < share;
    });
  });
}

void
ExpectAll(const std::vector<Source> & stars, const Problem & problem, double radius = 0.5)
{
  const Detection detection(problem);
  EXPECT_EQ(CountFound(stars, detection, radius), stars.size());
  EXPECT_LE(detection.sources.size(), stars.size() + 1);
}

TEST(Detect, FindsIsolatedStarsOnAnyNumberOfAxes)
{
  for (const Index & size : Shapes)
  {
    ExpectAll(StarsFor(size), ProblemOf(Draw(size, StarsFor(size), 1), PsfFor(size)));
  }
  ExpectAll(StarsFor(Frame), ProblemOf(Draw(Frame, StarsFor(Frame), 1)));
}

TEST(Detect, ResolvesACrowdedField)
{
  std::mt19937                     random(3);
  std::uniform_real_distribution<> uniform;
  std::vector<Source>              stars(160);
  std::generate(stars.begin(), stars.end(), [&] {
    return Star({ 95 * uniform(random), 95 * uniform(random), 0 }, 100 * std::pow(30, uniform(random)));
  });
  const Image image = Draw({ 96, 96, 1 }, stars, 1);
  for (const Image & psf : { PsfFor(Frame), Image() })
  {
    const Detection   detection(ProblemOf(image, psf));
    const std::size_t found = CountFound(stars, detection, 1, 0.5);
    EXPECT_GT(2.0 * found / (stars.size() + detection.sources.size()), 0.88);
  }
}

TEST(Detect, IgnoresAnExtremePixel)
{
  for (const Index & size : Shapes)
  {
    for (const float value : { -1e6F, 3e38F })
    {
      SCOPED_TRACE(testing::Message() << CountLongAxes(size) << " axes, " << value);
      Image image = Draw(size, StarsFor(size), 1);
      image.values[size[0] / 2] = value;
      ExpectAll(StarsFor(size), ProblemOf(image, PsfFor(size)));
    }
  }
}

TEST(Detect, IgnoresColumnsOfSentinels)
{
  for (const float value : { -1e30F, 1e6F })
  {
    Image image = Draw(Frame, StarsFor(Frame), 1);
    ForEachIndex({ { 31, 0, 0 }, { 34, 80, 1 } },
                 [&](const Index & at) { image.values[image.box.Offset(at)] = value; });
    ExpectAll(StarsFor(Frame), ProblemOf(image));
  }
}

TEST(Detect, FindsFaintStarsBesideAVeryBrightOne)
{
  for (const double flux : { 1.4e7, 1e10 })
  {
    SCOPED_TRACE(flux);
    std::vector<Source> stars = StarsFor(Frame);
    stars.push_back(Star({ 70.3, 170.6, 0 }, flux));
    const Detection detection(ProblemOf(Draw({ 80, 192, 1 }, stars, 1), Psf({ 25, 25, 1 })));
    EXPECT_EQ(CountFound(stars, detection), stars.size());
  }
}

TEST(Detect, IgnoresExtremeVariances)
{
  const Image image = Draw(Frame, StarsFor(Frame), 1);
  Image       variance(image.box, 1, 1.0F);
  variance.values[image.box.Offset({ 24, 25, 0 })] = 1e-30F;
  variance.values[image.box.Offset({ 40, 41, 0 })] = 3e38F;
  Problem problem = ProblemOf(image, PsfFor(Frame));
  problem.inputs[0].variance = RasterOf(variance);
  ExpectAll(StarsFor(Frame), problem);
}

TEST(Detect, WorksWithoutNoise)
{
  for (const auto & stars : { StarsFor(Frame), { Star({ 30.2, 41.7, 0 }, 100) } })
  {
    ExpectAll(stars, ProblemOf(Draw(Frame, stars), PsfFor(Frame)), 0.02);
    ExpectAll(stars, ProblemOf(Draw(Frame, stars)));
  }
}

TEST(Detect, WorksWithFewCounts)
{
  const std::vector<Source> stars = StarsOnAGrid(Frame, 300);
  Image                     image = Draw(Frame, stars);
  std::mt19937              random(4);
  for (float & value : image.values)
  {
    value = static_cast<float>(std::poisson_distribution<>(value + 0.1)(random));
  }
  EXPECT_GE(CountFound(stars, Detection(ProblemOf(image, PsfFor(Frame))), 1, 0.3), stars.size() - 1);
}

TEST(Detect, CentresAPlainImageGeometricallyAndAnAtomOnAPixel)
{
  std::vector<Source> stars = StarsFor(Frame);
  const Image         image = Draw(Frame, stars, 0.1);
  for (const int oversampling : { 1, 2 })
  {
    Problem problem = ProblemOf(image, Psf({ 16 * oversampling, 15 * oversampling, 1 }, oversampling));
    problem.dictionaryIsPlainImage = true;
    problem.options.As<DetectOptions>().oversampling = oversampling;
    ExpectAll(stars, problem, 0.05);
  }
  for (Source & star : stars)
  {
    star.centre[0] += 0.5;
  }
  ExpectAll(stars, ProblemOf(image, Psf({ 16, 15, 1 })), 0.05);
}

TEST(Detect, TakesAPsfOfAnyScale)
{
  const Image     image = Draw(Frame, StarsFor(Frame), 1);
  const Image     psf = PsfFor(Frame);
  const Detection plain(ProblemOf(image, psf));
  for (const double scale : { 1e-36, 1e-17, 4e39 })
  {
    const Detection scaled(
      ProblemOf(image, psf.With(psf, [&](float value, float) { return static_cast<float>(value * scale); })));
    ASSERT_EQ(scaled.sources.size(), plain.sources.size());
    EXPECT_NEAR(scaled.dictionary.values[112] / scale / plain.dictionary.values[112], 1, 1e-4);
    for (std::size_t row = 0; row < plain.sources.size(); ++row)
    {
      EXPECT_NEAR(scaled.sources[row].value * scale / plain.sources[row].value, 1, 1e-3);
      EXPECT_NEAR(scaled.sources[row].flux / plain.sources[row].flux, 1, 1e-3);
      EXPECT_NEAR(scaled.sources[row].fluxError / plain.sources[row].fluxError, 1, 1e-3);
    }
    std::array<float, 2> drawn{};
    plain.Draw(Picture::Reconstruction, 0, Around({ 8, 8, 0 }, {}), &drawn[0]);
    scaled.Draw(Picture::Reconstruction, 0, Around({ 8, 8, 0 }, {}), &drawn[1]);
    EXPECT_NEAR(drawn[0], drawn[1], 0.01);
  }
}

TEST(Detect, HearsAnAbortBeforeItsFirstReport)
{
  Problem problem = ProblemOf(Draw(Frame, StarsFor(Frame), 1));
  problem.options.As<RunOptions>().heartbeat = [] { return false; };
  EXPECT_EQ(Detection(problem).summary.ending, Ending::Aborted);
}
} // namespace
} // namespace dicodile::sky_test
