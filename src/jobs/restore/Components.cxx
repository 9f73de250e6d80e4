#include "jobs/restore/Components.h"

#include "image/Robust.h"
#include "jobs/restore/Constants.h"

#include <Eigen/Eigenvalues>

namespace dicodile::restoration
{
namespace
{
/** A row for each channel, and a column for each pixel. */
auto
MatrixOf(const Image & image)
{
  return Eigen::MatrixXf::Map(image.values.data(), image.channels, image.box.Count());
}

/** Whether a pixel, or a blob of a few, stands out of an image that is otherwise noise. */
bool
HasEvent(const NormalisedImage & image)
{
  const Image even = image.filled / image.Deviations(image.filled.box);
  for (const double sigma : { 0.0, 1.0, 2.0 })
  {
    const std::vector<float> values = even.Blurred(image.Stretched(sigma)).values;
    // Against the noise of a pixel too, since the extension outside a region has none; and mirrored edges raise it.
    const double bound =
      CertainInDeviations * (1 + sigma / 2) *
      std::max(RobustScale(values), std::pow(1 + 2.5 * sigma, -CountLongAxes(image.Shape()) / 2.0) / 2);
    if (std::any_of(values.begin(), values.end(), [&](float value) { return std::abs(value) > bound; }))
    {
      return true;
    }
  }
  return false;
}
} // namespace

Components::Components(const std::vector<NormalisedImage> & sample, double variance)
{
  const int       channels = sample.front().pixels.channels;
  double          pixels = 0;
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(channels);
  for (const NormalisedImage & window : sample)
  {
    sums += MatrixOf(window.filled).cast<double>().rowwise().sum();
    pixels += static_cast<double>(window.filled.box.Count());
  }
  const Eigen::VectorXd means = sums / pixels;
  m_Means.assign(means.begin(), means.end());

  const Grid runs = EvenGrid({ {}, { channels, 1, 1 } }, { MostChannelsTogether, 1, 1 });
  for (std::size_t run = 0; run < runs.Count(); ++run)
  {
    const int       first = runs.Block(run).lower[0];
    const int       count = runs.Block(run).Size()[0];
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(count, count);
    for (const NormalisedImage & window : sample)
    {
      Eigen::MatrixXd centred =
        MatrixOf(window.filled).middleRows(first, count).cast<double>().colwise() - means.segment(first, count);
      if (!window.variance.values.empty())
      {
        centred.array() /= MatrixOf(window.variance).middleRows(first, count).array().sqrt().cast<double>();
      }
      covariance += centred * centred.transpose() / pixels;
    }
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(covariance);
    // Correlated noise has fewer independent pixels, by the factor that its variance lies below 1.
    const double edge =
      EdgeAllowance * variance * std::pow(1 + std::sqrt(count / (pixels * std::min(variance, 1.0))), 2);
    for (int number = count; number-- > 0;)
    {
      const Eigen::VectorXd weights = solver.eigenvectors().col(number);
      m_Components.push_back(
        { first, { weights.begin(), weights.end() }, solver.eigenvalues()[number] > edge || m_Components.empty() });
    }
  }
}

NormalisedImage
Components::Project(const NormalisedImage & image, const Component & component) const
{
  const auto count = static_cast<Eigen::Index>(component.weights.size());
  const auto weights = Eigen::RowVectorXf::Map(component.weights.data(), count);
  const auto rowsOf = [&](const Image & all) { return MatrixOf(all).middleRows(component.first, count); };
  const auto imageOf = [&](const Eigen::RowVectorXf & row) {
    return Image(image.pixels.box, 1, { row.begin(), row.end() });
  };
  const Image values =
    imageOf(weights * (rowsOf(image.filled).colwise() - Eigen::VectorXf::Map(&m_Means[component.first], count)));
  NormalisedImage own{ { values, {} }, values, image.isNoisy, image.stretch, image.isVarianceSmooth };
  if (!image.variance.values.empty())
  {
    own.variance = imageOf(weights.cwiseAbs2() * rowsOf(image.variance));
  }
  // A pixel that only some channels lack has their interpolated values.
  for (Eigen::Index pixel = 0; pixel < image.pixels.box.Count(); ++pixel)
  {
    if (rowsOf(image.pixels).col(pixel).array().isNaN().all())
    {
      own.pixels.values[pixel] = NAN;
    }
  }
  return own;
}

std::vector<NormalisedImage>
Components::StrongOnesOf(const NormalisedImage & image) const
{
  std::vector<NormalisedImage> strong;
  for (const Component & component : m_Components)
  {
    if (component.isStrong)
    {
      strong.push_back(Project(image, component));
    }
  }
  return strong;
}

std::int64_t
Components::CountStrongOnes() const
{
  return std::count_if(m_Components.begin(), m_Components.end(), std::mem_fn(&Component::isStrong));
}

Image
Components::Restore(const NormalisedImage &                               image,
                    const Box &                                           core,
                    const std::function<Image(const NormalisedImage &)> & restore,
                    const Poll &                                          poll) const
{
  Image whole(core, image.pixels.channels);
  auto  sum = Eigen::MatrixXf::Map(whole.values.data(), whole.channels, core.Count());
  sum.colwise() = Eigen::VectorXf::Map(m_Means.data(), whole.channels);
  for (const Component & component : m_Components)
  {
    poll();
    if (const NormalisedImage own = Project(image, component); component.isStrong || HasEvent(own))
    {
      const auto  count = static_cast<Eigen::Index>(component.weights.size());
      const Image restored = restore(own);
      sum.middleRows(component.first, count).noalias() +=
        Eigen::VectorXf::Map(component.weights.data(), count) * MatrixOf(restored);
    }
  }
  return whole;
}
} // namespace dicodile::restoration
