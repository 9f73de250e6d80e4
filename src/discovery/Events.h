#ifndef dicodile_discovery_Events_h
#define dicodile_discovery_Events_h

#include "discovery/Field.h"

namespace dicodile::discovery
{
/** How well the occurrences explain their surroundings. */
struct Events
{
  Events() = default;

  Events(const Field & field, const Patterns & patterns, const std::vector<Activation> & occurrences, double deviation);

  /** For each occurrence, the stronger one on which most of it lies and which it only corrects, or else its own number.
   * Those that stand for themselves are the events. */
  std::vector<int> hosts;
  /** Its residual's energy, less that of the noise. */
  std::vector<double> misfits;
  /** Up to 1; less if its surroundings take unusually much to describe, as an artefact's do. */
  std::vector<double> trust;
  /** For each atom, the summed trust in its events that are not cut, and the median size of all its occurrences. */
  std::vector<double> counts;
  std::vector<double> sizes;

  [[nodiscard]] bool
  IsEvent(std::size_t number) const
  {
    return hosts[number] == static_cast<int>(number);
  }
};
} // namespace dicodile::discovery

#endif
