#include "Truth.h"
#include "exchange/WorkerPool.h"
#include "image/ConjugateGradients.h"
#include "image/Details.h"
#include "image/Robust.h"

#include <gmock/gmock.h>

namespace
{
using namespace truth;

TEST(Image, ABlurredPointIsAGaussianAndMirroredEdgesLoseNothing)
{
  Image point({ { -20, 3, 0 }, { 21, 44, 1 } }, 1);
  point.values[point.box.Offset({ 0, 23, 0 })] = 1;
  const Image blurred = point.Blurred(2.5);
  ForEachIndex(Around({ 0, 23, 0 }, { 6, 6, 0 }), [&](const Index & at) {
    const double square = std::pow(at[0], 2) + std::pow(at[1] - 23, 2);
    EXPECT_NEAR(blurred.values[point.box.Offset(at)], std::exp(-square / 12.5) / (12.5 * std::acos(-1.0)), 1e-5);
  });
  point.values.front() = 1;
  const std::vector<float> values = point.Blurred(2.5).values;
  EXPECT_NEAR(std::accumulate(values.begin(), values.end(), 0.0), 2, 1e-5);
}

TEST(Image, BeyondItsBoxItIsMirrored)
{
  const Image line({ { 2, 0, 0 }, { 5, 1, 1 } }, 1, std::vector<float>{ 1, 2, 3 });
  EXPECT_THAT(line.Over({ {}, { 9, 1, 1 } }).values, testing::ElementsAre(2, 1, 1, 2, 3, 3, 2, 1, 1));
}

TEST(Image, AQuantileIsTheValueOfTheNearestRank)
{
  std::vector<float> values{ 40, 0, 30, 10, 20 };
  for (const auto & [fraction, expected] : { std::pair(0.0, 0), { 0.12, 0 }, { 0.13, 10 }, { 0.5, 20 }, { 1.0, 40 } })
  {
    EXPECT_EQ(Quantile(values, fraction), expected);
  }
}

TEST(Image, AQuantileMatchesSortingWithTiesAndInAnyOrder)
{
  for (const float fineness : { 0.0F, 0.6F, 1e6F })
  {
    std::vector<float> sorted = Noise(1001, 1);
    std::transform(sorted.begin(), sorted.end(), sorted.begin(), [&](float any) { return std::round(fineness * any); });
    const std::vector<float> shuffled = sorted;
    std::sort(sorted.begin(), sorted.end());
    for (const int rank : { 0, 1, 160, 500, 999, 1000 })
    {
      for (std::vector<float> values : { shuffled, sorted, { sorted.rbegin(), sorted.rend() } })
      {
        EXPECT_EQ(Quantile(values, rank / 1000.0), sorted[rank]);
        std::sort(values.begin(), values.end());
        EXPECT_EQ(values, sorted);
      }
    }
  }
}

TEST(Image, DetailsKeepWhiteNoiseAndDropSlopesAndOutliers)
{
  for (const Index & size : { Index{ 60000, 1, 1 }, Index{ 250, 240, 1 }, Index{ 40, 40, 38 } })
  {
    Image image({ {}, size }, 1, Noise(Volume(size), 1));
    ForEachIndex(image.box,
                 [&](const Index & at) { image.values[image.box.Offset(at)] += 0.01F * at[0] + 5.0F * at[1]; });
    image.values[1000] = 1e30F;
    image.values[2000] = NAN;
    EXPECT_NEAR(RobustScale(Details(image, 1).values), 1, 0.025);
    EXPECT_NEAR(RobustScale(Details(image, 2).values), 1, 0.025);
  }
}

TEST(Image, MediansOverWorkersMatchSortingHoweverManyPassesTheyTake)
{
  constexpr std::size_t Rows = 301;
  for (const std::size_t groups : { 1, 3, 3000 })
  {
    std::vector<float> sizes = Noise(Rows * groups, 2);
    for (std::size_t at = 0; at < sizes.size(); ++at)
    {
      sizes[at] = std::ldexp(std::abs(sizes[at]), static_cast<int>(at % groups % 200) - 100);
    }
    int passes = 0;
    WorkerPool({}, 3).Run([&](Exchange & exchange) {
      const auto offer = [&](const SizeSink & sink) {
        if (exchange.Worker() == 0)
        {
          ++passes;
          sink(std::vector<float>(groups, NAN));
        }
        for (std::size_t row = exchange.Worker(); row < Rows; row += 3)
        {
          sink({ &sizes[row * groups], &sizes[row * groups] + groups });
        }
      };
      const std::vector<double> medians = MediansOverWorkers(exchange, groups, offer);
      for (std::size_t group = 0; group < groups; group += 29)
      {
        std::vector<float> column(Rows);
        for (std::size_t row = 0; row < Rows; ++row)
        {
          column[row] = sizes[row * groups + group];
        }
        std::sort(column.begin(), column.end());
        EXPECT_NEAR(medians[group] / column[Rows / 2], 1, 1.0 / 32);
      }
    });
    EXPECT_EQ(passes > 1, groups == 3000);
  }
}

TEST(Image, ConjugateGradientsInvertAKnownMatrixAndUseThePreconditioner)
{
  const Eigen::VectorXd diagonal = Eigen::VectorXd::LinSpaced(30, 1, 900);
  const Eigen::VectorXd truth = Eigen::VectorXd::LinSpaced(30, -1, 2);
  const LinearOperator  matrix = [&](const Eigen::VectorXd & x) -> Eigen::VectorXd {
    return diagonal.cwiseProduct(x).array() + x.sum();
  };
  const LinearOperator jacobi = [&](const Eigen::VectorXd & x) -> Eigen::VectorXd { return x.cwiseQuotient(diagonal); };
  EXPECT_LT((SolveByConjugateGradients(matrix, matrix(truth), 100, 1e-12) - truth).norm(), 1e-8);
  // The diagonal leaves an update of rank one, which takes two steps.
  EXPECT_LT((SolveByConjugateGradients(matrix, matrix(truth), 2, 1e-12, jacobi) - truth).norm(), 1e-8);
  EXPECT_GT((SolveByConjugateGradients(matrix, matrix(truth), 2, 1e-12) - truth).norm(), 0.1);
}
} // namespace
