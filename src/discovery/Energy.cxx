#include "discovery/Energy.h"

#include "kernels/Patch.h"

namespace dicodile::discovery
{
Image
PowerOf(const Image & image)
{
  Image power(image.box, 1);
  for (std::size_t at = 0; at < image.values.size(); ++at)
  {
    power.values[at / image.channels] += image.values[at] * image.values[at];
  }
  return power;
}

double
EnergyIn(const Image & image, const Box & box)
{
  const Box         part = box.Intersection(image.box);
  const float *     first = &image.values[image.box.Offset(part.lower) * image.channels];
  const loops::Rows rows = RowsOf(part, image.box, image.channels);
  return loops::Dot(first, rows, first, rows);
}

std::vector<Peak>
PeaksOf(const Image & image, const Index & atomSize, double deviation)
{
  // The blur's three sigmas span an atom.
  const Image power = PowerOf(image).Blurred({ atomSize[0] / 6.0, atomSize[1] / 6.0, atomSize[2] / 6.0 });
  const Index half = PerAxis([&](int axis) { return atomSize[axis] / 2; });
  const Grid  cells(image.box, Add(half, Ones));
  const auto  highestIn = [&](const Box & box) {
    const float * highest = &power.values[power.box.Offset(box.lower)];
    ForEachRow(box, [&](const Index & row) {
      const float * first = &power.values[power.box.Offset(row)];
      const float * own = std::max_element(first, first + box.Size()[0]);
      highest = *own > *highest ? own : highest;
    });
    return IndexAt(power.box, highest - power.values.data());
  };
  const double      ofNoise = deviation * deviation * static_cast<double>(Volume(atomSize)) * image.channels;
  std::vector<Peak> peaks;
  for (std::size_t cell = 0; cell < cells.Count(); ++cell)
  {
    const Index at = highestIn(cells.Block(cell));
    if (power.values[power.box.Offset(at)] > 0 && highestIn(Around(at, half).Intersection(image.box)) == at)
    {
      const Index corner = Subtract(at, half);
      peaks.push_back({ corner, EnergyIn(image, { corner, Add(corner, atomSize) }) - ofNoise });
    }
  }
  return peaks;
}
} // namespace dicodile::discovery
