#include "geometry/Grid.h"
#include "kernels/Patch.h"

namespace dicodile
{
void
Reconstruct(const Dictionary &              dictionary,
            const std::vector<Activation> & activations,
            const Box &                     region,
            double *                        pixels)
{
  const std::int64_t channels = dictionary.channels;
  std::fill_n(pixels, region.Count() * channels, 0.0);
  for (const Activation & activation : activations)
  {
    const Box          support = Support(dictionary, activation.corner);
    const Box          common = support.Intersection(region);
    const std::int64_t length = common.Size()[0] * channels;
    ForEachRow(common, [&, value = activation.value](const Index & row) {
      const float * from = dictionary.Atom(activation.atom) + support.Offset(row) * channels;
      double *      to = pixels + region.Offset(row) * channels;
      for (std::int64_t i = 0; i < length; ++i)
      {
        to[i] += value * from[i];
      }
    });
  }
}

void
Reconstruct(const Dictionary &              dictionary,
            const std::vector<Activation> & activations,
            const Box &                     region,
            float *                         pixels)
{
  if (region.Empty())
  {
    return;
  }
  // The sums are in double, so go band by band across the slowest axis rather than hold them all.
  constexpr std::int64_t ValuesPerBand = 1 << 18;
  const Index            size = region.Size();
  const int              axis = SlowestLongAxis(size);
  const std::int64_t     valuesPerSlice = std::max<std::int64_t>(1, region.Count() / size[axis] * dictionary.channels);
  const int thickness = std::max(dictionary.atomSize[axis], static_cast<int>(ValuesPerBand / valuesPerSlice));

  std::vector<std::vector<Activation>> bands((size[axis] - 1) / thickness + 1);
  for (const Activation & activation : activations)
  {
    const Box covered = region.Intersection(Support(dictionary, activation.corner));
    if (!covered.Empty())
    {
      const int lastBand = (covered.upper[axis] - 1 - region.lower[axis]) / thickness;
      for (int band = (covered.lower[axis] - region.lower[axis]) / thickness; band <= lastBand; ++band)
      {
        bands[band].push_back(activation);
      }
    }
  }

  std::vector<double> sums;
  Box                 box = region;
  for (const auto & band : bands)
  {
    box.upper[axis] = box.lower[axis] + std::min(thickness, region.upper[axis] - box.lower[axis]);
    sums.resize(box.Count() * dictionary.channels);
    Reconstruct(dictionary, band, box, sums.data());
    pixels = std::copy(sums.begin(), sums.end(), pixels);
    box.lower[axis] = box.upper[axis];
  }
}
} // namespace dicodile
