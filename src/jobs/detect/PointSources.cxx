#include "jobs/detect/PointSources.h"

#include "image/Robust.h"
#include "jobs/detect/Typical.h"

#include <Eigen/Eigenvalues>

namespace dicodile::detection
{
namespace
{
using Members = std::vector<PointSources::Member>;

/** The sum of the channels' residuals, each over its noise, so that the sum's noise is 1. */
Image
Whitened(const Panel & panel)
{
  const Image & residual = panel.sources.Residual();
  Image         sum(residual.box, 1);
  for (int channel = 0; channel < residual.channels; ++channel)
  {
    const float variance = QuantileOfPositives(panel.noise.Variance(), channel, 0.5);
    const float weight = 1 / std::sqrt(std::max(variance, Tiny) * static_cast<float>(residual.channels));
    for (std::size_t pixel = 0, at = channel; at < residual.values.size(); ++pixel, at += residual.channels)
    {
      sum.values[pixel] += std::isnan(panel.data.Pixels().values[at]) ? NAN : weight * residual.values[at];
    }
  }
  return sum;
}

/** The variances along a blob's own axes, in rising order. A volume counts with its slices alone, since those may be
 * far apart, or be a film's frames. */
std::vector<double>
VariancesInPlane(const Blob & blob, const Index & size)
{
  std::vector<int> axes;
  for (int axis = 0; axis < MaximumAxes && axes.size() < 2; ++axis)
  {
    if (size[axis] > 1)
    {
      axes.push_back(axis);
    }
  }
  const Eigen::MatrixXd inPlane = blob.covariance(axes, axes);
  const Eigen::VectorXd variances = inPlane.selfadjointView<Eigen::Lower>().eigenvalues();
  return { variances.begin(), variances.end() };
}

/** A sharp blob is a hot pixel or a particle's track, the more likely if it is faint or long. */
bool
IsSharp(const Blob & blob, const Index & size)
{
  const std::vector<double> variances = VariancesInPlane(blob, size);
  const double              narrow = std::sqrt(std::max(0.0, variances.front() - blobs::PixelVariance));
  const double              wide = std::sqrt(std::max<double>(Tiny, variances.back() - blobs::PixelVariance));
  return narrow * std::sqrt(narrow / wide) < points::LeastSigma + points::FaintSigma / (blob.score * blob.score);
}

/** The blobs of one sign that are neither sharp nor a part of another. */
Members
BlobsOf(const Image & image, std::size_t panel, const Index & largest, const Poll & poll)
{
  constexpr double First = points::FirstSigma;
  const double     widest = *std::max_element(largest.begin(), largest.end()) / points::SideInSigmas;
  Members          fitted;
  std::size_t      tried = 0;
  for (const Blob & guess : FindBlobs(image, { { First, First, First }, widest / First, 1, points::LeastScore }, poll))
  {
    if (fitted.size() == points::Most || ++tried > points::MostTried)
    {
      break;
    }
    const auto holds = [&](const PointSources::Member & other) {
      return other.blob.SquaredSigmasTo(guess.centre) < points::PartSquaredSigmas;
    };
    if (std::any_of(fitted.begin(), fitted.end(), holds))
    {
      continue;
    }
    if (const auto blob = FitBlob(image, guess); blob && !IsSharp(*blob, largest))
    {
      fitted.push_back({ panel, *blob });
    }
  }
  return fitted;
}

/** Less those that lie beside a higher blob of the other sign. */
Members
WithoutSideLobes(Members own, const Members & opposite)
{
  const auto isSideLobe = [&](const PointSources::Member & lobe) {
    return std::any_of(opposite.begin(), opposite.end(), [&](const PointSources::Member & main) {
      return main.panel == lobe.panel && main.blob.height > lobe.blob.height &&
             lobe.blob.SquaredSigmasTo(main.blob.centre) < points::LobeSquaredSigmas;
    });
  };
  own.erase(std::remove_if(own.begin(), own.end(), isSideLobe), own.end());
  return own;
}

/** The logarithm of a blob's widths, as a matrix. Its norm is a root mean square over the axes. */
Eigen::Matrix3d
FormOf(const Blob & blob, const Index & size)
{
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> own(blob.covariance);
  const Eigen::Vector3d logs = own.eigenvalues().array().max(points::LeastFormVariance).log() / 2;
  return own.eigenvectors() * logs.asDiagonal() * own.eigenvectors().transpose() / std::sqrt(CountLongAxes(size));
}

double
WeightOf(const Blob & blob)
{
  return std::min(blob.score, points::FullScore) - points::WeightlessScore;
}

struct Group
{
  Members members;
  Members others;
  /** That of the heaviest group that there was. */
  double weight = 0;
};

/** The groups are the modes of the blobs' forms, found by mean shift. */
Group
NarrowestGroup(const Members & all, const Index & size)
{
  const auto      count = static_cast<Eigen::Index>(all.size());
  Eigen::MatrixXd forms(9, count);
  Eigen::ArrayXd  weights(count);
  for (Eigen::Index at = 0; at < count; ++at)
  {
    forms.col(at) = FormOf(all[at].blob, size).reshaped();
    weights[at] = WeightOf(all[at].blob);
  }
  const auto likenessTo = [&](const Eigen::VectorXd & form) -> Eigen::ArrayXd {
    return ((forms.colwise() - form).colwise().squaredNorm().array() / (-2 * points::Bandwidth * points::Bandwidth))
      .exp();
  };
  Eigen::MatrixXd modes = forms;
  Eigen::ArrayXd  hefts(count);
  for (Eigen::Index at = 0; at < count; ++at)
  {
    for (int round = 0; round < points::ShiftRounds; ++round)
    {
      const Eigen::VectorXd votes = likenessTo(modes.col(at)) * weights;
      modes.col(at) = forms * votes / votes.sum();
      // No blob elects itself.
      hefts[at] = votes.sum() - votes.maxCoeff();
    }
  }
  if (count == 0)
  {
    return {};
  }
  Group                group{ {}, {}, hefts.maxCoeff() };
  Eigen::Index         best = 0;
  const Eigen::ArrayXd widths = (modes.row(0) + modes.row(4) + modes.row(8)).transpose();
  (hefts >= points::LeastShare * group.weight).select(widths, INFINITY).minCoeff(&best);
  const Eigen::ArrayXd likeness = likenessTo(modes.col(best));
  for (Eigen::Index at = 0; at < count; ++at)
  {
    (likeness[at] > points::LeastLikeness ? group.members : group.others).push_back(all[at]);
  }
  return group;
}

Group
GroupOfWidth(const Members & all, const Index & size, double fwhm)
{
  Group group;
  for (const PointSources::Member & member : all)
  {
    const std::vector<double> variances = VariancesInPlane(member.blob, size);
    const double              own = FwhmInSigmas * std::pow(variances.front() * variances.back(), 0.25);
    if (std::abs(std::log(own / fwhm)) < points::FwhmTolerance)
    {
      group.members.push_back(member);
      group.weight += WeightOf(member.blob);
    }
    else
    {
      group.others.push_back(member);
    }
  }
  return group;
}
} // namespace

PointSources
FindPointSources(const Panels & panels, const Index & largest, std::optional<double> fwhm, const Poll & poll)
{
  const auto groupOf = [&](const Members & own, const Members & opposite) {
    const Members clean = WithoutSideLobes(own, opposite);
    return fwhm ? GroupOfWidth(clean, largest, *fwhm) : NarrowestGroup(clean, largest);
  };
  std::array<Members, 2> bySign;
  PointSources           found;
  while (found.panels < panels.size() && found.members.size() < points::Enough)
  {
    Image image = Whitened(panels[found.panels]);
    for (Members & own : bySign)
    {
      const Members blobs = BlobsOf(image, found.panels, largest, poll);
      own.insert(own.end(), blobs.begin(), blobs.end());
      image = image.With(image, [](float value, float) { return -value; });
    }
    const Group   bright = groupOf(bySign[0], bySign[1]);
    const Group   dark = groupOf(bySign[1], bySign[0]);
    const bool    areDark = dark.weight > points::DarkOdds * (bright.weight + 1);
    const Group & chosen = areDark ? dark : bright;
    found = { chosen.members, chosen.others, found.panels + 1, areDark ? -1 : 1 };
  }
  if (found.members.size() < (fwhm ? 1 : points::Least))
  {
    found.members.clear();
  }
  for (Eigen::Index entry = 0; entry < found.covariance.size(); ++entry)
  {
    std::vector<double> values(found.members.size());
    std::transform(found.members.begin(),
                   found.members.end(),
                   values.begin(),
                   [&](const PointSources::Member & member) { return member.blob.covariance(entry); });
    found.covariance(entry) = Quantile(values, 0.5);
  }
  for (int axis = 0; axis < MaximumAxes && fwhm && found.members.empty(); ++axis)
  {
    found.covariance(axis, axis) = largest[axis] > 1 ? std::pow(*fwhm / FwhmInSigmas, 2) : 0;
  }
  return found;
}

Teachers
PointSources::TeachersOf(std::size_t panel) const
{
  const auto blobsOf = [&](const Members & all) {
    std::vector<Blob> own;
    for (const Member & member : all)
    {
      own.insert(own.end(), member.panel == panel ? 1 : 0, member.blob);
    }
    return own;
  };
  // In a crowd few points stand out, and among galaxies the fainter sources are galaxies too.
  return { blobsOf(members), blobsOf(others), members.size() < points::Enough && members.size() > others.size() };
}
} // namespace dicodile::detection
