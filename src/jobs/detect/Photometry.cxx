#include "jobs/detect/Photometry.h"

#include "image/Robust.h"
#include "jobs/detect/Constants.h"
#include "jobs/detect/Levels.h"

#include <Eigen/Eigenvalues>

namespace dicodile::detection
{
Photometry::Photometry(const Image & light, const Blob & blob, double sigmas, double noise)
  : aperture(sigmas)
{
  std::vector<float> ring;
  double             count = 0;
  ForEachIndex(Needs(blob, sigmas).Intersection(light.box), [&](const Index & at) {
    const float  value = light.values[light.box.Offset(at)];
    const double distance = std::sqrt(blob.SquaredSigmasTo(PointAt(at)));
    if (distance < aperture)
    {
      flux += value;
      ++count;
    }
    else if (distance < photometry::RingRatio * aperture)
    {
      ring.push_back(value);
    }
  });
  // An object may fill its image.
  level = ring.empty() ? *std::min_element(light.values.begin(), light.values.end()) : Quantile(ring, 0.5);
  spread = std::max(noise, RobustDeviation(ring));
  // A neighbour may lie in a part of the ring. Of a ring that is mostly beyond the image nothing can be said.
  const int    axes = CountLongAxes(light.box.Size());
  const double whole = blob.Volume(photometry::RingRatio * aperture, axes) - blob.Volume(aperture, axes);
  roughness =
    static_cast<double>(ring.size()) < photometry::LeastRingShare * whole
      ? INFINITY
      : (Quantile(ring, photometry::RoughQuantile) - Quantile(ring, sky::LowQuantile)) / photometry::RoughSigmas;
  flux -= count * level;
  error = spread * std::sqrt(count * (1 + count / std::max(1.0, static_cast<double>(ring.size()))));
}

Photometry
Photometry::Whole(const Image & light, const Blob & blob, double noise)
{
  Photometry measured(light, blob, photometry::LeastAperture, noise);
  while (photometry::RingRatio * measured.aperture <= photometry::LargestAperture)
  {
    const Photometry wider(light, blob, photometry::RingRatio * measured.aperture, noise);
    if (measured.level - wider.level < photometry::LeastFall * wider.spread)
    {
      break;
    }
    measured = wider;
  }
  return measured;
}

Box
Photometry::Needs(const Blob & blob, double sigmas)
{
  return Near(blob.Reach(photometry::RingRatio * sigmas), Ones);
}

bool
HasTwoPeaks(const Image & light, const Blob & blob, const Lengths & sigmas, double noise)
{
  // Four samples to a sigma, out to two sigmas.
  constexpr int                                        Steps = 8;
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> own(blob.covariance);
  const Eigen::Vector3d                                end = Eigen::Vector3d(blob.centre.data()) +
                              2 * own.eigenvectors().col(2) * std::sqrt(std::max(0.0, own.eigenvalues()[2]));
  const Image         smooth = light.Blurred(sigmas);
  std::vector<double> profile;
  for (int step = -Steps; step <= Steps; ++step)
  {
    profile.push_back(ValueAt(smooth, blob.Towards({ end[0], end[1], end[2] }, 1.0 * step / Steps)));
  }
  const double least = std::max(photometry::LeastDip * blob.peak,
                                photometry::DipSigmas * noise * std::sqrt(NoiseShareOfBlur(light.box.Size(), sigmas)));
  for (auto middle = profile.begin() + 1; middle + 1 < profile.end(); ++middle)
  {
    if (std::min(*std::max_element(profile.begin(), middle), *std::max_element(middle + 1, profile.end())) >
        *middle + least)
    {
      return true;
    }
  }
  return false;
}
} // namespace dicodile::detection
