#include "image/SeriesNoise.h"

#include "image/NoiseConstants.h"

#include <Eigen/Eigenvalues>

namespace dicodile
{
SeriesNoise::SeriesNoise(const std::vector<Image> & windows)
{
  const int       count = std::min(windows.front().channels, MostChannelsTogether);
  Eigen::MatrixXd products = Eigen::MatrixXd::Zero(count, count);
  double          pixels = 0;
  for (const Image & window : windows)
  {
    const auto all = Eigen::MatrixXf::Map(window.values.data(), window.channels, window.box.Count());
    const auto middle = all.middleRows((window.channels - count) / 2, count);
    for (const auto & pixel : middle.colwise())
    {
      // A pixel that is the same in all channels is blank.
      if (!pixel.hasNaN() && pixel.minCoeff() < pixel.maxCoeff())
      {
        products.noalias() += pixel.cast<double>() * pixel.cast<double>().transpose();
        ++pixels;
      }
    }
  }
  if (pixels < LeastPixelsPerChannel * count)
  {
    return;
  }
  const Eigen::VectorXd values =
    Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(products / pixels, Eigen::EigenvaluesOnly).eigenvalues();
  // By the law of Marchenko and Pastur, this is the least eigenvalue of noise over its variance, and about the median.
  const double least = std::pow(1 - std::sqrt(count / pixels), 2);
  const double median = 1 - count / pixels / 3;
  const double variance = values[(count - 1) / 2] / median;
  if (variance > values[count - 1] / (SpreadToRounding * SpreadToRounding))
  {
    deviation = std::sqrt(variance);
    isFlat = values[0] > least * variance / MostSeriesSpread;
  }
}
} // namespace dicodile
