#ifndef dicodile_discovery_Noise_h
#define dicodile_discovery_Noise_h

#include "discovery/Field.h"

namespace dicodile::discovery
{
/** What a residual says of the noise. */
struct Noise
{
  Noise() = default;

  Noise(const Field & field, const Patterns & patterns);

  /** The standard deviation of a value, and of each atom's correlation. Where the data and their correlation with
   * an atom are Gaussian, all of that is noise: enough activations would take any noise out of the residual. */
  double              deviation = 0;
  std::vector<double> seen;
};
} // namespace dicodile::discovery

#endif
