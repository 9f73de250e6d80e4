#include "discovery/Field.h"

#include "discovery/Constants.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile::discovery
{
namespace
{
double
CountKnown(const std::vector<float> & weights)
{
  return static_cast<double>(std::count_if(weights.begin(), weights.end(), [](float weight) { return weight > 0; }));
}
} // namespace

Field::Field(Image pixels, const Image & precisions, double sigma)
  : data(std::move(pixels))
  , weights(precisions)
  , highPass(sigma)
{
  if (data.HasNaN())
  {
    weights = data.With(weights.values.empty() ? Image(data.box, data.channels, 1) : weights,
                        [](float value, float weight) { return std::isnan(value) ? 0 : weight; });
    data = KnownOr(data, weights);
    knownShare = CountKnown(weights.values) / static_cast<double>(weights.values.size());
  }
  residual = data;
  if (highPass > 0)
  {
    m_Given = data;
  }
}

void
Field::Explain(const Dictionary & atoms, const std::vector<Activation> & occurrences)
{
  Image picture(data.box, data.channels);
  Reconstruct(atoms, occurrences, data.box, picture.values.data());
  if (highPass > 0)
  {
    data = m_Given + picture.Blurred(highPass);
  }
  residual = data - picture;
  if (!weights.values.empty())
  {
    residual = residual.With(weights, [](float value, float weight) { return weight > 0 ? value : 0; });
  }
}

Image
Field::Stamp(const Dictionary & atoms, const Activation & place) const
{
  const Box   support = Support(atoms, place.corner);
  const Image atom(support, atoms.channels, std::vector<float>(atoms.Atom(place.atom), atoms.Atom(place.atom + 1)));
  if (!weights.values.empty())
  {
    return atom * Cut(weights, support);
  }
  return data.box.Encloses(support) ? atom : Cut(Cut(atom, support.Intersection(data.box)), support);
}

bool
Field::Cuts(const Box & box) const
{
  const double known = knownShare == 1 ? static_cast<double>(box.Intersection(data.box).Count())
                                       : CountKnown(Cut(weights, box).values) / data.channels;
  return known < LeastWhole * knownShare * static_cast<double>(box.Count());
}

Image
Field::Evened(const Image & image) const
{
  return weights.values.empty()
           ? image
           : image.With(weights, [](float value, float weight) { return value * std::sqrt(weight); });
}

Image
InARow(std::vector<Image> parts, const Index & atomSize, float gap)
{
  Box hull{ {}, atomSize };
  std::for_each(parts.begin(), parts.end(), [&](const Image & part) { hull = Hull(hull, { {}, part.box.Size() }); });
  const int axis = SlowestLongAxis(hull.Size());
  Index     next{};
  for (Image & part : parts)
  {
    part.box = { next, Add(next, part.box.Size()) };
    next[axis] = part.box.upper[axis] + atomSize[axis] / 2;
    hull = Hull(hull, part.box);
  }
  Image packed(hull, parts.front().channels, gap);
  for (const Image & part : parts)
  {
    CopyBox(part.values.data(), part.box, packed.values.data(), hull, part.box, part.channels);
  }
  return packed;
}
} // namespace dicodile::discovery
