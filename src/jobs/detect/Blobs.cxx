#include "jobs/detect/Blobs.h"

#include "jobs/detect/Constants.h"
#include "jobs/detect/Levels.h"
#include "jobs/detect/Peaks.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

#include <utility>

namespace dicodile::detection
{
namespace
{
Eigen::Vector3d
AsVector(const Point & point)
{
  return Eigen::Vector3d(point.data());
}

/** The pixels around a blob, blurred a little and binned, so that any blob is a few samples wide. */
struct Samples
{
  Samples(const Image & image, const Blob & blob)
  {
    const Index size = image.box.Size();
    const Box   window = Near(blob.Reach(blobs::WindowSigmas), OnLongAxes(size, 1, 0)).Intersection(image.box);
    if (window.Empty())
    {
      return;
    }
    const Index      step = PerAxis([&](int axis) {
      return std::max(1, static_cast<int>(std::sqrt(blob.covariance(axis, axis)) / blobs::SigmaInBins));
    });
    constexpr double Sigma = blobs::Smoothing;
    const Image      near = image.Over(Near(window, OnLongAxes(size, 2, 0)).Intersection(image.box));
    const Image      smooth = near.HasNaN() ? LocalMeans(near, { Sigma, Sigma, Sigma }) : near.Blurred(Sigma);
    const Grid       bins(window, step);
    for (std::size_t number = 0; number < bins.Count(); ++number)
    {
      const Box bin = bins.Block(number);
      double    sum = 0;
      ForEachIndex(bin, [&](const Index & at) {
        const std::int64_t place = near.box.Offset(at);
        sum += std::isnan(near.values[place]) ? NAN : smooth.values[place];
      });
      if (bin.Size() == step && !std::isnan(sum))
      {
        places.emplace_back(
          (Eigen::Vector3i(bin.lower.data()) + Eigen::Vector3i(bin.upper.data())).cast<double>().array() / 2 - 0.5);
        values.push_back(sum / static_cast<double>(bin.Count()));
      }
    }
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      blur(axis, axis) = Sigma * Sigma + (step[axis] * step[axis] - 1) / 12.0;
    }
  }

  std::vector<Eigen::Vector3d> places;
  std::vector<double>          values;
  /** The covariance that blurring and binning have added. */
  Eigen::Matrix3d blur = Eigen::Matrix3d::Zero();
};

/** A Gaussian on a plane. */
struct Hill
{
  Eigen::Vector3d centre;
  Eigen::Matrix3d covariance;
  double          height = 0;

  /** One step of Gauss and Newton, in the coordinates in which the Gaussian is round. Returns its length, or NaN if the
   * samples hold no hill. */
  double
  Step(const Samples & samples)
  {
    // The plane's four, the height, three for the centre, and six for the covariance.
    using Terms = Eigen::Matrix<double, 14, 1>;
    constexpr int                 Height = 4;
    const Eigen::Matrix3d         root = covariance.llt().matrixL();
    const Eigen::Matrix3d         whitener = root.inverse();
    Eigen::Matrix<double, 14, 14> gram = Eigen::Matrix<double, 14, 14>::Identity() * blobs::Ridge;
    Terms                         right = Terms::Zero();
    for (std::size_t at = 0; at < samples.values.size(); ++at)
    {
      const Eigen::Vector3d u = whitener * (samples.places[at] - centre);
      const double          bell = std::exp(-u.squaredNorm() / 2);
      Terms                 terms;
      terms << 1, u, bell, bell * u, bell * u.cwiseAbs2() / 2, bell * u[0] * u[1], bell * u[0] * u[2],
        bell * u[1] * u[2];
      // The solver reads only the lower triangle, which these blocks cover.
      gram.leftCols<4>().noalias() += terms * terms.head<4>().transpose();
      gram.block<10, 4>(4, 4).noalias() += terms.tail<10>() * terms.segment<4>(4).transpose();
      gram.bottomRightCorner<6, 6>().noalias() += terms.tail<6>() * terms.tail<6>().transpose();
      right += samples.values[at] * terms;
    }
    const Eigen::Matrix<double, Height + 1, 1> linear =
      gram.topLeftCorner<Height + 1, Height + 1>().ldlt().solve(right.head<Height + 1>());
    height = linear[Height];
    if (!(height > 0))
    {
      return NAN;
    }
    Eigen::Matrix<double, 9, 1> change = gram.ldlt().solve(right).tail<9>() / height;
    const double                length = change.norm();
    change /= std::max(1.0, length / blobs::LongestStep);
    Eigen::Matrix3d growth;
    growth << change[3], change[6], change[7], change[6], change[4], change[8], change[7], change[8], change[5];
    // To first order this is 1 + growth, and it is always positive definite.
    const Eigen::Matrix3d newRoot = root * (Eigen::Matrix3d::Identity() + growth / 2);
    centre += root * change.head<3>();
    covariance = newRoot * newRoot.transpose();
    return length;
  }
};
} // namespace

double
Blob::SquaredSigmasTo(const Point & point) const
{
  const Eigen::Vector3d offset = AsVector(point) - AsVector(centre);
  return offset.dot((covariance + blobs::PixelVariance * Eigen::Matrix3d::Identity()).inverse() * offset);
}

Box
Blob::Reach(double sigmas) const
{
  return Around(PixelAt(centre), PerAxis([&](int axis) {
                  return static_cast<int>(std::ceil(sigmas * std::sqrt(std::max(0.0, covariance(axis, axis)))));
                }));
}

double
Blob::Volume(double sigmas, int axes) const
{
  const double determinant = (covariance + blobs::PixelVariance * Eigen::Matrix3d::Identity()).determinant() /
                             std::pow(blobs::PixelVariance, MaximumAxes - axes);
  return std::pow(std::sqrt(Pi) * sigmas, axes) / std::tgamma(axes / 2.0 + 1) *
         std::sqrt(std::max<double>(Tiny, determinant));
}

double
Blob::Area(int axes) const
{
  return Volume(std::sqrt(2.0), axes) * std::tgamma(axes / 2.0 + 1);
}

Point
Blob::Towards(const Point & other, double share) const
{
  const Eigen::Vector3d between = AsVector(centre) + share * (AsVector(other) - AsVector(centre));
  return { between[0], between[1], between[2] };
}

std::vector<Blob>
FindBlobs(const Image & image, const BlobSearch & search, const Poll & poll)
{
  const Index size = image.box.Size();
  const auto  sigmasOf = [&](int scale) { return Times(search.first, std::pow(blobs::ScaleRatio, scale)); };
  const int   count = 1 + static_cast<int>(std::log(std::max(1.0, search.range)) / std::log(blobs::ScaleRatio));
  const auto  blurred = [&, hasHoles = image.HasNaN()](int scale) {
    return hasHoles ? LocalMeans(image, sigmasOf(scale)) : image.Blurred(sigmasOf(scale));
  };
  Image      blur = blurred(0);
  const auto nextBand = [&](int scale) {
    const Image finer = std::exchange(blur, blurred(scale + 1));
    return (finer - blur).With(image, [](float answer, float pixel) { return std::isnan(pixel) ? NAN : answer; });
  };
  std::vector<Blob> found;
  Image             finer;
  Image             answers = nextBand(0);
  for (int scale = 0; scale < count; ++scale)
  {
    poll();
    const Lengths sigmas = sigmasOf(scale);
    Image         wider = scale + 1 < count ? nextBand(scale + 1) : Image();
    const Image   levels = LevelsOf(answers, sigmas);
    const double  least = blobs::LeastLevel * search.noise * std::sqrt(NoiseShareOfBlur(size, sigmas));
    const Index   reach = PerAxis([&](int axis) { return std::max(1, static_cast<int>(std::lround(sigmas[axis]))); });
    const Image   known = KnownOr(answers, Image(image.box, 1));
    for (std::size_t at = 0; at < answers.values.size(); ++at)
    {
      const float  answer = answers.values[at];
      const double level = std::max<double>(levels.values[at], least);
      const auto   exceeds = [&](const Image & other) { return other.values.empty() || answer >= other.values[at]; };
      if (answer > search.leastScore * (search.overNoise ? blobs::UsualOverLeastLevel * least : level) &&
          exceeds(finer) && exceeds(wider) &&
          IsLocalMaximum(known, IndexAt(image.box, static_cast<std::int64_t>(at)), reach))
      {
        const Index pixel = IndexAt(image.box, static_cast<std::int64_t>(at));
        Blob &      blob = found.emplace_back(Blob{ PointAt(pixel), Eigen::Matrix3d::Zero(), answer, answer / level });
        for (int axis = 0; axis < MaximumAxes; ++axis)
        {
          blob.covariance(axis, axis) = size[axis] > 1 ? blobs::ScaleRatio * sigmas[axis] * sigmas[axis] : 0;
        }
      }
    }
    finer = std::exchange(answers, std::move(wider));
  }
  std::stable_sort(found.begin(), found.end(), [](const Blob & a, const Blob & b) { return a.score > b.score; });
  return found;
}

std::optional<Blob>
FitBlob(const Image & image, const Blob & guess)
{
  Blob blob = guess;
  for (int window = 0; window < blobs::MostWindows; ++window)
  {
    const Samples samples(image, blob);
    Hill          hill{ AsVector(blob.centre), blob.covariance + samples.blur };
    double        length = INFINITY;
    for (int step = 0; step < blobs::StepsInAWindow && length > blobs::Tolerance; ++step)
    {
      length = hill.Step(samples);
    }
    const Box before = blob.Reach(blobs::WindowSigmas);
    std::copy_n(hill.centre.data(), MaximumAxes, blob.centre.begin());
    blob.covariance = hill.covariance - samples.blur;
    // The blur has lowered it, and kept its sum.
    const int axes = CountLongAxes(image.box.Size());
    Blob      blurred = blob;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      blurred.covariance(axis, axis) += image.box.Size()[axis] > 1 ? samples.blur(axis, axis) : 0;
    }
    blob.peak = hill.height * blurred.Area(axes) / blob.Area(axes);
    if (std::isnan(length) || blob.covariance.trace() > blobs::LargestGrowth * guess.covariance.trace() ||
        (guess.SquaredSigmasTo(blob.centre) > blobs::FurthestSquaredSigmas &&
         blob.SquaredSigmasTo(guess.centre) > blobs::FurthestSquaredSigmas))
    {
      return {};
    }
    const Box after = blob.Reach(blobs::WindowSigmas);
    if (length <= blobs::Tolerance && Near(before, Ones).Encloses(after) && Near(after, Ones).Encloses(before))
    {
      break;
    }
  }
  return blob;
}
} // namespace dicodile::detection
