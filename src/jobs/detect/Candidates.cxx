#include "jobs/detect/Candidates.h"

#include "jobs/detect/Levels.h"
#include "jobs/detect/Photometry.h"

#include <Eigen/Eigenvalues>

namespace dicodile::detection
{
namespace
{
using Numbers = SourceMap::Numbers;

/** A blob's widths over those of a point source, along its own axes. */
struct Sizes
{
  Sizes(const Blob & blob, const Blob & point, const Index & size)
  {
    std::vector<int> axes;
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      if (size[axis] > 1)
      {
        axes.push_back(axis);
      }
    }
    const auto blurred = [&](const Blob & own) -> Eigen::MatrixXd {
      return (own.covariance + blobs::PixelVariance * Eigen::Matrix3d::Identity())(axes, axes);
    };
    const Eigen::ArrayXd ratios =
      Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd>(blurred(blob), blurred(point), Eigen::EigenvaluesOnly)
        .eigenvalues()
        .array()
        .max(Tiny)
        .sqrt();
    least = ratios.minCoeff();
    mean = std::exp(ratios.log().mean());
    // A film's frames, or slices far apart, widen nothing along the third axis.
    narrow = ratios[ratios.size() == MaximumAxes ? 1 : 0];
  }

  double least;
  double narrow;
  double mean;
};

Sizes
SizesOf(const SourceMap & map, const Blob & blob, const Numbers & members)
{
  return { blob, map.PointLike(members.empty() ? Source() : map.sources[members.front()]), map.box.Size() };
}

/** Makes a candidate of a blob. Its chance is that of finding so many sources so near to the brightest member. A wide
 * blob counts as at least as many points as it takes to look so wide. */
Candidate
Judged(const SourceMap & map, const Blob & blob, const Numbers & members)
{
  const Sizes  sizes = SizesOf(map, blob, members);
  const double variance =
    map.noise * map.noise + map.panel.noise.Gain() * std::abs(map.hills.weights[0]) * blob.peak / 2;
  // The matched filter's answer to a Gaussian.
  Candidate candidate{ blob,
                       sizes.mean,
                       blob.peak * std::sqrt(blob.Area(map.axes) / std::pow(2, map.axes / 2.0) / variance) };
  candidate.isWide = sizes.narrow > std::max(extended::LeastSize, 1 + extended::SizeError / candidate.significance);
  // A pair that explains the light stays a pair.
  const bool isDoubtfulPair = members.size() == 2 && map.sources[members[1]].significance < extended::ProvenInPair;
  if (members.size() > 2 || isDoubtfulPair || (candidate.isWide && !members.empty()))
  {
    const std::size_t needed = candidate.isWide ? std::min(map.axes, 2) + 1 : 0;
    // Two equal points that lie d sigmas apart widen a blob's variance by the share (d / 2)^2.
    double furthest = members.size() < needed ? 4 * (sizes.mean * sizes.mean - 1) : 0;
    for (const std::size_t member : members)
    {
      furthest =
        std::max(furthest, map.PointLike(map.sources[members.front()]).SquaredSigmasTo(map.sources[member].centre));
    }
    candidate.chance = map.ChanceOf(std::max(members.size(), needed) - 1, std::sqrt(furthest));
  }
  return candidate;
}

/** A hill of a nebula has others around it, and a galaxy has not. */
bool
StandsAlone(const SourceMap & map, const Blob & blob, const Image & light)
{
  const auto  half = [&](int axis) { return std::sqrt(std::max(0.0, blob.covariance(axis, axis))) / 2; };
  const Image smooth = (light + map.spline.Over(light.box)).Blurred({ half(0), half(1), half(2) });
  return Photometry(smooth, blob, photometry::LeastAperture, 0).roughness < extended::LargestRoughness * blob.peak;
}

std::optional<Candidate>
CandidateAt(const SourceMap & map, const Image & wide, const Blob & guess)
{
  const Structure & structure = map.panel.sources.GetStructure();
  const bool        isInZone = structure.Holds(guess.centre);
  const std::size_t count = MembersOf(map, guess, extended::MemberSigmas).size();
  const bool        isHopeless =
    count > 0 && !isInZone && map.panel.data.PlateauAt(guess.centre) < 0 &&
    map.ChanceOf(std::max(count, extended::FewMembers) - 1, extended::MemberSigmas) > extended::HopelessChance;
  if (isHopeless ||
      (count == 0 && guess.score < extended::LeastScore && guess.height < extended::ClearHeight * map.noise))
  {
    return {};
  }
  std::optional<Blob> blob = FitBlob(wide, guess);
  if (!blob || !map.box.Contains(PixelAt(blob->centre)))
  {
    return {};
  }
  // Once more, without the neighbours.
  const Image light =
    map.LightWith(MembersOf(map, *blob, extended::MemberSigmas), Photometry::Needs(*blob, photometry::LeastAperture));
  if (blob = FitBlob(light, *blob); !blob || !map.box.Contains(PixelAt(blob->centre)))
  {
    return {};
  }
  const Numbers members = MembersOf(map, *blob, extended::MemberSigmas);
  Candidate     candidate = Judged(map, *blob, members);
  if (map.panel.data.PlateauAt(blob->centre) >= 0)
  {
    candidate.chance = 0;
  }
  else if (structure.Holds(blob->centre))
  {
    const bool isObject = candidate.isWide && candidate.significance > search::SureSignificance &&
                          (guess.score > extended::LeastScore || guess.height > extended::ClearHeight * map.noise) &&
                          StandsAlone(map, *blob, light);
    candidate.chance = members.size() > 2 ? candidate.chance : 1;
    candidate.chance = isObject ? 0 : candidate.chance;
  }
  else if (members.empty())
  {
    // The fit can lose a bright source that its pattern does not suit. A particle's track is narrower.
    const bool isLost = candidate.significance > extended::LostSignificance && guess.score > search::SureSignificance &&
                        SizesOf(map, *blob, members).least > extended::LostSize;
    candidate.chance = isLost ? 0 : 1;
  }
  else if (members.size() <= extended::FewMembers && HasTwoPeaks(light, *blob, Times(map.hills.widths, 0.5), map.noise))
  {
    candidate.chance = 1;
  }
  return candidate;
}

/** The Gaussian with the flux, the centre and the covariance of some sources. */
Blob
BlobOf(const SourceMap & map, const Numbers & members)
{
  double          flux = 0;
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  Eigen::Matrix3d squares = Eigen::Matrix3d::Zero();
  for (const std::size_t member : members)
  {
    const Source &        source = map.sources[member];
    const Eigen::Vector3d centre(source.centre.data());
    flux += map.FluxOf(source);
    mean += map.FluxOf(source) * centre;
    squares += map.FluxOf(source) * (centre * centre.transpose() + map.PointLike(source).covariance);
  }
  mean /= flux;
  Blob blob{ { mean[0], mean[1], mean[2] }, squares / flux - mean * mean.transpose() };
  blob.peak = flux / blob.Area(map.axes);
  return blob;
}
} // namespace

Numbers
MembersOf(const SourceMap & map, const Blob & blob, double sigmas)
{
  const auto isOwnSource = [&](std::size_t number) {
    const Source & source = map.sources[number];
    const Blob     point = map.PointLike(source);
    const double   square = blob.SquaredSigmasTo(source.centre);
    const double   pointSigmas = std::sqrt(point.SquaredSigmasTo(blob.centre));
    if (square < extended::CentreSigmas * extended::CentreSigmas && pointSigmas < extended::CentreInPointSigmas)
    {
      return false;
    }
    // Few objects have wider wings than this profile.
    const double wing = blob.peak * std::min(1.0, 2 * std::pow(1 + square / 4, -2));
    // In a zone the structure draws the object, and a point on it is a source of its own, as a spot in a cell is.
    const bool isProven = map.panel.sources.GetStructure().Holds(source.centre)
                            ? pointSigmas > extended::BulgeInPointSigmas
                            : (source.flags & (Source::Blend | Source::Saturated | Source::BadFit)) == 0 &&
                                source.significance > extended::ProvenSignificance && source.size < extended::LeastSize;
    return map.isLonePoint[number] || isProven || point.peak > extended::LargestHeight * wing;
  };
  Numbers members = map.Within(blob, sigmas);
  members.erase(std::remove_if(members.begin(), members.end(), isOwnSource), members.end());
  return members;
}

std::vector<Candidate>
FindCandidates(const SourceMap & map, const Poll & poll)
{
  Numbers others;
  for (std::size_t number = 0; number < map.sources.size(); ++number)
  {
    others.insert(others.end(), map.isLonePoint[number] ? 0 : 1, number);
  }
  const Image            wide = map.LightWith(others, map.box);
  std::vector<Candidate> candidates;
  for (const Blob & guess :
       FindBlobs(wide, { map.hills.widths, extended::LargestSize, map.noise, extended::LeastSigmas, true }, poll))
  {
    poll();
    if (const std::optional<Candidate> candidate = CandidateAt(map, wide, guess))
    {
      candidates.push_back(*candidate);
    }
  }
  return candidates;
}

std::vector<std::pair<Candidate, Numbers>>
FindClumps(const SourceMap & map)
{
  std::vector<std::pair<Candidate, Numbers>> clumps;
  std::vector<bool>                          isMet = map.isTaken;
  for (std::size_t first = 0; first < map.sources.size(); ++first)
  {
    Numbers    members;
    const auto meet = [&](std::size_t number) {
      const Source & source = map.sources[number];
      if (!isMet[number] && !map.isLonePoint[number] && source.significance < extended::ProvenSignificance &&
          (source.flags & Source::Saturated) == 0 && !map.panel.sources.GetStructure().Holds(source.centre))
      {
        isMet[number] = true;
        members.push_back(number);
      }
    };
    meet(first);
    for (std::size_t done = 0; done < members.size(); ++done)
    {
      const Numbers near = map.Within(map.PointLike(map.sources[members[done]]), extended::NeighbourSigmas);
      std::for_each(near.begin(), near.end(), meet);
    }
    if (members.size() >= extended::FewMembers)
    {
      std::stable_sort(members.begin(), members.end(), [&](std::size_t a, std::size_t b) {
        return map.sources[a].value > map.sources[b].value;
      });
      clumps.emplace_back(Judged(map, BlobOf(map, members), members), members);
    }
  }
  return clumps;
}
} // namespace dicodile::detection
