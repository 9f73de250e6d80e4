#include "discovery/Patterns.h"

#include "discovery/Constants.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile::discovery
{
void
Patterns::Set(int atom, const Image & values)
{
  const double norm = std::sqrt(EnergyOf(values));
  loops::CopyScaled(
    atoms.Atom(atom), norm > 0 ? static_cast<float>(1 / norm) : 0, values.values.data(), values.values.size());
}

void
Patterns::Append(const Image & values)
{
  atoms.values.resize(++atoms.atoms * atoms.ValuesPerAtom());
  thresholds.push_back(0);
  Set(atoms.atoms - 1, values);
}

Patterns
Patterns::Only(const std::vector<int> & chosen) const
{
  Patterns some{ { atoms.atomSize, atoms.channels, 0, {} }, {}, isSigned };
  for (const int atom : chosen)
  {
    some.Append(Atom(atom));
    some.thresholds.back() = thresholds[atom];
  }
  return some;
}

void
Patterns::SetPenalty(CodingOptions & options, double factor) const
{
  const double least = *std::min_element(thresholds.begin(), thresholds.end());
  options.lambda = LambdaInThresholds * least * factor;
  options.significance.reset();
  options.lambdaWeights = thresholds;
  std::transform(
    thresholds.begin(), thresholds.end(), options.lambdaWeights.begin(), [&](double own) { return own / least; });
  options.positive = !isSigned;
  options.refit = false;
}

double
EnergyOf(const Image & image)
{
  return loops::SumOfSquares(image.values.data(), image.values.size());
}

Image
Cut(const Image & image, const Box & box)
{
  Image part(box, image.channels);
  CopyBox(image.values.data(), image.box, part.values.data(), box, box.Intersection(image.box), image.channels);
  return part;
}

Image
Moved(Image image, const Index & shift)
{
  image.box = { Add(image.box.lower, shift), Add(image.box.upper, shift) };
  return image;
}

Image
SlopeOf(const Image & image, int axis)
{
  const Index step = PerAxis([&](int along) { return along == axis ? 1 : 0; });
  return Cut(Moved(image, step), image.box)
    .With(Cut(Moved(image, Subtract({}, step)), image.box),
          [](float later, float earlier) { return (later - earlier) / 2; });
}

Lengths
CentroidOf(const Image & atom)
{
  Lengths moments{};
  ForEachIndex(atom.box, [&](const Index & at) {
    const double energy = loops::SumOfSquares(&atom.values[atom.box.Offset(at) * atom.channels], atom.channels);
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      moments[axis] += energy * (at[axis] - (atom.box.lower[axis] + atom.box.upper[axis] - 1) / 2.0);
    }
  });
  const double energy = EnergyOf(atom);
  std::transform(
    moments.begin(), moments.end(), moments.begin(), [&](double moment) { return energy > 0 ? moment / energy : 0; });
  return moments;
}

Index
OffCentre(const Image & atom)
{
  // More than half a pixel, so that an atom does not hop between two places.
  constexpr double Close = 0.75;
  const Lengths    centroid = CentroidOf(atom);
  return PerAxis(
    [&](int axis) { return std::abs(centroid[axis]) > Close ? static_cast<int>(std::lround(centroid[axis])) : 0; });
}
} // namespace dicodile::discovery
