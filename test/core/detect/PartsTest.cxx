// The parts of detection, against closed forms, adjoints and finite differences.
#include "Sky.h"
#include "jobs/detect/Fit.h"
#include "jobs/detect/MatchedFilter.h"
#include "jobs/detect/Morphology.h"
#include "jobs/detect/NormalEquations.h"
#include "jobs/detect/Significance.h"
#include "jobs/detect/Stitching.h"

#include <Eigen/LU>
#include <gtest/gtest.h>

namespace dicodile::detection
{
namespace
{
using namespace sky_test;

constexpr std::array<Index, 3> PatternShapes{ { { 17, 1, 1 }, { 17, 17, 1 }, { 17, 17, 17 } } };
constexpr Index                Knots{ 24, 24, 1 };

Pattern
GaussianPattern(const Index & size = PatternShapes[1])
{
  return { Psf(size), MiddleOf(size), 1, size };
}

Source
BetweenPixels(const Index & size, double stretch)
{
  return Star({ 20.3, size[1] > 1 ? 6.55 : 0, size[2] > 1 ? -3.2 : 0 }, 1, stretch);
}

std::vector<float>
Drawn(const Pattern & pattern, const Source & source, const Box & part, int derivedAxis = -1)
{
  std::vector<float> values(part.Count());
  pattern.Draw(source, part, values.data(), derivedAxis);
  return values;
}

Image
Random(const Index & size, unsigned seed)
{
  return Draw(size, {}, 1, seed);
}

double
Dot(const std::vector<float> & a, const std::vector<float> & b)
{
  EXPECT_EQ(a.size(), b.size());
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/** A panel with a variance of 1, whose list starts as given. */
struct Field
{
  Field(const Image & pixels, const std::vector<Source> & start)
    : panel({ pixels, Image(pixels.box, 1, 1.0F) }, Knots, patterns)
  {
    panel.sources.Replace(start);
  }

  const Patterns patterns{ GaussianPattern() };
  Panel          panel;
};

TEST(DetectPattern, DrawsAGaussianAtAnyPlaceAndStretch)
{
  for (const Index & size : PatternShapes)
  {
    const Pattern pattern = GaussianPattern(size);
    EXPECT_NEAR(pattern.Fwhm()[0], 2.3548 * Sigma, 0.01);
    for (const double stretch : { 1.0, 1.15 })
    {
      const Source source = BetweenPixels(size, stretch);
      const Box    support = pattern.Support(source.centre);
      const auto   drawn = Drawn(pattern, source, support);
      ForEachIndex(support, [&](const Index & at) {
        ASSERT_NEAR(
          drawn[support.Offset(at)], Gaussian(size, at, source.centre, Sigma * stretch), 0.005 * pattern.Peak());
      });
    }
  }
}

TEST(DetectPattern, DrawsALongerAndSlantedGaussian)
{
  const Pattern pattern = GaussianPattern();
  Source        source = Star({ 20.3, 6.55, 0 }, 1);
  source.aspect = { 0.1F, -0.1F, 0 };
  source.shear = { 0, 0, 0.2F };
  Eigen::Matrix2d covariance;
  covariance << Sigma * Sigma * std::exp(0.2), 0.2, 0.2, Sigma * Sigma * std::exp(-0.2);
  const Box  support = pattern.Support(source.centre);
  const auto drawn = Drawn(pattern, source, support);
  ForEachIndex(support, [&](const Index & at) {
    const Eigen::Vector2d offset(at[0] - 20.3, at[1] - 6.55);
    const double          expected =
      std::exp(-offset.dot(covariance.inverse() * offset) / 2) / (2 * Pi * std::sqrt(covariance.determinant()));
    ASSERT_NEAR(drawn[support.Offset(at)], expected, 0.007 * pattern.Peak());
  });
  EXPECT_NEAR(pattern.WidthsAtHalfPeak()[1], 2.3548 * Sigma, 0.03);
}

TEST(DetectBlobs, FitsAGaussianOnASlope)
{
  for (const Index & size : { Index{ 400, 1, 1 }, Index{ 64, 64, 1 }, Index{ 40, 40, 40 } })
  {
    const Point centre{ 20.3, size[1] > 1 ? 18.6 : 0, size[2] > 1 ? 21.2 : 0 };
    Image       image = Draw(size, { Star(centre, 1000, 2) }, 1e-3);
    ForEachIndex(image.box,
                 [&](const Index & at) { image.values[image.box.Offset(at)] += 0.01F * static_cast<float>(at[0]); });
    const std::vector<Blob> found = FindBlobs(image, { { 1, 1, 1 }, 5, 0.1, 3 }, [] {});
    ASSERT_FALSE(found.empty());
    const Blob blob = FitBlob(image, found.front()).value_or(Blob());
    EXPECT_NEAR(blob.centre[0], 20.3, 0.01);
    EXPECT_NEAR(blob.covariance(0, 0), 4 * Sigma * Sigma, 0.1);
    EXPECT_NEAR(blob.peak * blob.Area(CountLongAxes(size)), 1000, 25);
  }
}

TEST(DetectMorphology, OpensLikeDirectSearches)
{
  const Image image = Random({ 23, 17, 9 }, 7);
  const Index reach{ 5, 2, 12 };
  const auto  extremes = [&](const Image & from, float sign) {
    Image to = from;
    ForEachIndex(from.box, [&](const Index & at) {
      float & own = to.values[from.box.Offset(at)];
      ForEachIndex(Around(at, reach).Intersection(from.box), [&](const Index & near) {
        own = sign * std::max(sign * own, sign * from.values[from.box.Offset(near)]);
      });
    });
    return to;
  };
  EXPECT_EQ(Opened(image, reach).values, extremes(extremes(image, -1), 1).values);
}

TEST(DetectPattern, DerivativesMatchFiniteDifferences)
{
  for (const Index & size : PatternShapes)
  {
    const Pattern pattern = GaussianPattern(size);
    for (const double stretch : { 1.0, 0.9 })
    {
      for (int axis = 0; axis < CountLongAxes(size); ++axis)
      {
        Source     source = BetweenPixels(size, stretch);
        const Box  core = pattern.Core(source.centre);
        const auto derivative = Drawn(pattern, source, core, axis);
        source.centre[axis] += 0.01;
        const auto after = Drawn(pattern, source, core);
        source.centre[axis] -= 0.02;
        const auto before = Drawn(pattern, source, core);
        for (std::size_t at = 0; at < after.size(); ++at)
        {
          ASSERT_NEAR(derivative[at], (after[at] - before[at]) / 0.02, 2e-4 * pattern.Peak());
        }
      }
    }
  }
}

TEST(DetectPattern, TheTransposeIsTheAdjoint)
{
  for (const Index & size : PatternShapes)
  {
    const Pattern pattern(Random(GaussianPattern(size).Coefficients().box.Size(), 3), size);
    for (const double stretch : { 1.0, 1.1 })
    {
      const Source       source = BetweenPixels(size, stretch);
      const Box          part = pattern.Support(source.centre).Grown({ -3, 0, 0 }, {});
      const Image        values = Random(part.Size(), 4);
      std::vector<float> sums(pattern.Coefficients().values.size());
      pattern.AddTransposed(source, part, values.values.data(), sums.data());
      EXPECT_NEAR(Dot(Drawn(pattern, source, part), values.values), Dot(sums, pattern.Coefficients().values), 1e-3);
    }
  }
}

TEST(DetectPattern, StandardisingCentresAndNormalises)
{
  const Index           size = PatternShapes[1];
  Pattern               pattern(Draw(size, { Star({ 8.4, 7.3, 0 }, 5) }), MiddleOf(size), 1, size);
  const Pattern::Change change = pattern.Standardise();
  EXPECT_NEAR(change.shift[0], 0.4, 0.005);
  EXPECT_NEAR(change.shift[1], -0.7, 0.005);
  EXPECT_NEAR(change.factor, 5 / (2 * std::sqrt(Pi) * Sigma), 0.005);
  EXPECT_NEAR(Dot(pattern.Pixels(), pattern.Pixels()), 1, 1e-5);
}

TEST(DetectResampler, InterpolatesAndHasItsAdjoint)
{
  const Index     size{ 30, 21, 1 };
  const Resampler resampler(21, 35, 1.25, 0.5, spline::LanczosRadius, Lanczos);
  const Image     fine = resampler.Apply(Draw(size, { Star({ 9, 10, 0 }, 1) }), 1);
  ForEachIndex(fine.box, [&](const Index & at) {
    ASSERT_NEAR(fine.values[fine.box.Offset(at)], Gaussian(size, { at[0], 0, 0 }, { 9, 8.75 - 0.5 * at[1], 0 }), 3e-4);
  });
  const Image x = Random(size, 1);
  const Image y = Random(fine.box.Size(), 2);
  EXPECT_NEAR(Dot(resampler.Apply(x, 1).values, y.values), Dot(x.values, resampler.Apply(y, 1, true).values), 1e-3);
}

TEST(DetectSurface, ReproducesAPlaneAndHasItsAdjoint)
{
  Surface surface({ { 13, 40, 0 }, { 70, 75, 1 } }, { 9, 12, 1 }, 1);
  ForEachIndex(surface.Knots(), [&](const Index & knot) {
    surface.heights[surface.Knots().Offset(knot)] = static_cast<float>(9 * knot[0] - 24 * knot[1]);
  });
  const Image plane = surface.Draw();
  ForEachIndex(plane.box,
               [&](const Index & at) { ASSERT_NEAR(plane.values[plane.box.Offset(at)], at[0] - 2 * at[1], 1e-3); });
  surface.heights = Random(surface.Knots().Size(), 1).values;
  const Image pixels = Random(plane.box.Size(), 2);
  EXPECT_NEAR(Dot(surface.Draw().values, pixels.values), Dot(surface.heights, surface.DrawTransposed(pixels)), 1e-3);
}

TEST(DetectNormalEquations, MatchDenseSumsAndADirectSolve)
{
  const std::vector<Source> stars{ Star({ 10.2, 11, 0 }, 90), Star({ 13, 12.6, 0 }, 50), Star({ 1, 30, 0 }, 70) };
  const Field               field(Draw({ 32, 32, 1 }, stars, 1), stars);
  const Image &             residual = field.panel.sources.Residual();
  const Image precisions = Random({ 32, 32, 1 }, 5).With(residual, [](float value, float) { return value * value; });
  Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(residual.box.Count(), 12);
  for (int column = 0; column < 12; ++column)
  {
    if (const int axis = column % 4 - 1; axis < 2)
    {
      const Box  core = field.patterns[0].Core(stars[column / 4].centre).Intersection(residual.box);
      const auto drawn = Drawn(field.patterns[0], stars[column / 4], core, axis);
      ForEachIndex(core, [&](const Index & at) { jacobian(residual.box.Offset(at), column) = drawn[core.Offset(at)]; });
    }
  }
  const auto asVector = [](const Image & image) -> Eigen::VectorXd {
    return Eigen::Map<const Eigen::VectorXf>(image.values.data(), image.box.Count()).cast<double>();
  };
  const Eigen::MatrixXd weighted = jacobian.transpose() * asVector(precisions).asDiagonal();
  const Eigen::MatrixXd hessian = weighted.lazyProduct(jacobian);
  const Eigen::VectorXd right = weighted * asVector(residual);

  const NormalEquations equations(field.panel.sources, precisions);
  ASSERT_EQ(equations.links.size(), 1U);
  EXPECT_TRUE(equations.links[0].block.isApprox(hessian.block<4, 4>(0, 4), 1e-5));
  for (Eigen::Index star = 0; star < 3; ++star)
  {
    EXPECT_TRUE(equations.stamps[star].hessian.isApprox(hessian.block<4, 4>(4 * star, 4 * star), 1e-5));
    EXPECT_TRUE(equations.stamps[star].negativeGradient.isApprox(right.segment<4>(4 * star), 1e-4));
  }
  const Eigen::VectorXd  direct = (hessian + 1e-3 * Eigen::MatrixXd::Identity(12, 12)).partialPivLu().solve(right);
  const Eigen::Matrix4Xd solved = equations.Solve(Eigen::Matrix4Xd::Constant(4, 3, 1e-3));
  EXPECT_TRUE(Eigen::Map<const Eigen::VectorXd>(solved.data(), 12).isApprox(direct, 0.01));
}

TEST(DetectErrors, ReachTheCramerRaoBound)
{
  const std::vector<Source> stars{ Star({ 20.3, 23.6, 0 }, 200) };
  Field                     field(Draw({ 48, 48, 1 }, stars, 0.01), stars);
  ASSERT_EQ(Prune(field.panel, 5), 0U);
  // For a Gaussian in white noise of variance 1.
  const Source & star = field.panel.sources.List().front();
  EXPECT_NEAR(star.fluxError / (2 * std::sqrt(Pi) * Sigma), 1, 0.01);
  EXPECT_NEAR(star.centreError[0] / (std::sqrt(8 * Pi) * Sigma * Sigma / 200), 1, 0.02);
  EXPECT_NEAR(star.significance * star.fluxError, 200, 1);
  EXPECT_NEAR(ErrorFactorFor(0), 1, 1e-3);
  EXPECT_NEAR(ErrorFactorFor(0.9), 1.96, 1e-3);
}

TEST(DetectFit, FindsAPairFromARoughStart)
{
  const std::vector<Source> stars{ Star({ 20.3, 23.6, 0 }, 200), Star({ 23.1, 24.4, 0 }, 120) };
  Field field(Draw({ 48, 48, 1 }, stars, 0.01), { Star({ 20, 23, 0 }, 100), Star({ 24, 24, 0 }, 100) });
  Fit(field.panel, 12, [] {});
  for (std::size_t star = 0; star < stars.size(); ++star)
  {
    EXPECT_NEAR(field.panel.sources.List().at(star).centre[0], stars[star].centre[0], 0.01);
    EXPECT_NEAR(field.panel.sources.List().at(star).value, stars[star].value, 1);
  }
}

TEST(DetectDrift, FindsALinearChangeOfWidthAndNoOther)
{
  const Index size{ 96, 96, 1 };
  for (const double slope : { 0.0, 0.08 })
  {
    std::vector<Source> stars = StarsOnAGrid(size, 2000);
    std::vector<Source> start = stars;
    for (std::size_t star = 0; star < stars.size(); ++star)
    {
      stars[star].stretch = std::exp(slope * (stars[star].centre[0] - 47.5) / 48);
      start[star].significance = 100;
    }
    Field field(Draw(size, stars, 1), start);
    for (int round = 0; round < 3; ++round)
    {
      Fit(field.panel, 1, [] {});
      field.panel.drift.Fit(
        field.panel.sources, field.panel.noise.Precisions(), true, [](const Source &) { return true; });
    }
    Source atEdge = Star({ 95.5, 47.5, 0 }, 1);
    field.panel.drift.Shape(atEdge);
    EXPECT_NEAR(std::log(atEdge.stretch), slope, slope / 10);
  }
}

TEST(DetectMatchedFilter, IsExactFarFromAHugeResidualOrPrecision)
{
  Image        residual = Draw({ 64, 64, 1 }, { Star({ 40, 40, 0 }, 100) });
  Image        precisions(residual.box, 1, 4.0F);
  const auto   at = residual.box.Offset({ 40, 40, 0 });
  const double expected = 2 * 100 / (2 * std::sqrt(Pi) * Sigma);
  for (const float huge : { 0.0F, 1e12F })
  {
    residual.values[200] = huge;
    precisions.values[400] = huge;
    const MatchedFilter filter(residual, precisions, { GaussianPattern() });
    EXPECT_NEAR(filter.values[at], 100, 0.5);
    EXPECT_NEAR(filter.significances.values[at], expected, 0.2);
  }
}

TEST(DetectNoise, FindsTheVarianceWhateverOneValueIs)
{
  Image pixels = Draw({ 96, 96, 1 }, { Star({ 30, 30, 0 }, 1e9) }, 3);
  pixels.values[7000] = -1e12F;
  const PanelData  data(pixels);
  const PanelNoise noise(data, {}, Knots);
  EXPECT_TRUE(std::isnan(data.Pixels().values[7000]));
  EXPECT_NEAR(noise.Variance().values[pixels.box.Offset({ 80, 60, 0 })], 9, 1.5);
}

TEST(DetectData, MasksOnlyThePixelsWhoseVarianceIsASentinel)
{
  // Most of the panel has no coverage, which its variance says by a huge value.
  Image variance({ {}, { 40, 40, 1 } }, 1, 1e24F);
  std::fill_n(variance.values.begin(), 400, 1.0F);
  variance.values[100] = 1e-12F;
  const PanelData data(Random(variance.box.Size(), 1), variance);
  for (std::size_t at = 0; at < variance.values.size(); ++at)
  {
    ASSERT_EQ(std::isnan(data.Pixels().values[at]), variance.values[at] != 1);
  }
}

TEST(DetectNoise, FindsPhotonNoiseAndCorrelation)
{
  const Index size{ 160, 160, 1 };
  const Image light = Draw(size, StarsOnAGrid(size, 5000));
  const Image residual =
    Random(size, 2).With(light, [](float value, float lit) { return value * std::sqrt(1 + 0.5F * lit); });
  const PanelData data(light + residual);
  PanelNoise      noise(data, {}, Knots);
  for (int round = 0; round < 3; ++round)
  {
    noise.Measure(light, residual);
  }
  const auto peak = std::max_element(light.values.begin(), light.values.end());
  EXPECT_NEAR(noise.Precisions().values[peak - light.values.begin()] * (1 + 0.5 * *peak), 1, 0.3);
  noise.MeasureInflation(light, Random(size, 3).values);
  EXPECT_EQ(noise.Inflation(), 1);
  noise.MeasureInflation(light, Draw(size, {}, 2).values);
  EXPECT_NEAR(noise.Inflation(), 4, 0.3);
}

TEST(DetectStitching, KeepsEachSourceOnce)
{
  const Box  image{ {}, { 100, 1, 1 } };
  const auto at = [](double x, double value) { return Star({ x, 0, 0 }, value); };
  const auto valuesOf = [&](const std::vector<std::vector<Source>> & found) {
    std::vector<double> values;
    for (const Source & source : Stitch(found, Grid(image, { 50, 1, 1 }), image))
    {
      values.push_back(source.value);
    }
    return values;
  };
  EXPECT_EQ(valuesOf({ { at(49.4, 1), at(3, 2) }, { at(49.6, 3) } }), (std::vector<double>{ 2, 1 }));
  // Each panel places it in the other's core.
  EXPECT_EQ(valuesOf({ { at(49.6, 1) }, { at(49.4, 2) } }), std::vector<double>{ 1 });
  // The panel that owns the place saw nothing there.
  EXPECT_TRUE(valuesOf({ { at(49.9, 1) }, {} }).empty());
}
} // namespace
} // namespace dicodile::detection
