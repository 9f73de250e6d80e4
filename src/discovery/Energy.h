#ifndef dicodile_discovery_Energy_h
#define dicodile_discovery_Energy_h

#include "image/Image.h"

namespace dicodile::discovery
{
/** The sum of the channels' squares. */
Image
PowerOf(const Image & image);

/** The sum of the squares in the part of a box that the image covers, which must not be empty. */
double
EnergyIn(const Image & image, const Box & box);

/** A place where an image's energy is higher than all around it. */
struct Peak
{
  Index corner;
  /** Within an atom's box, less that of the noise. */
  double energy;
};

std::vector<Peak>
PeaksOf(const Image & image, const Index & atomSize, double deviation);
} // namespace dicodile::discovery

#endif
