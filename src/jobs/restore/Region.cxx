#include "jobs/restore/Region.h"

#include "image/GivenVariance.h"

#include <cmath>

namespace dicodile::restoration
{
Part
ReadPart(const PanelRun & run, const Box & box)
{
  Part part{ run.Read(box), run.ReadWithin(box) };
  for (Image * plane : { &part.pixels, &part.variance })
  {
    for (std::size_t at = 0; at < plane->values.size() && !part.inside.values.empty(); ++at)
    {
      if (part.IsOutside(at))
      {
        plane->values[at] = NAN;
      }
    }
  }
  return part;
}

void
HideZeroVariances(const NoiseModel & noise, WeightedImage & image)
{
  for (std::size_t at = 0; at < image.variance.values.size(); ++at)
  {
    if (image.variance.values[at] == 0 &&
        !IsZeroCount(noise.channels[at % noise.channels.size()], image.pixels.values[at]))
    {
      image.pixels.values[at] = image.variance.values[at] = NAN;
    }
  }
}
} // namespace dicodile::restoration
