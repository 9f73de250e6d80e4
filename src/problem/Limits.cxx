#include "dicodile/Limits.h"

#include "exchange/Resources.h"

#include <iomanip>
#include <sstream>
#include <stdexcept>

namespace dicodile
{
namespace
{
void
RequireAtMost(double count, int most, const std::string & what)
{
  if (count > most)
  {
    std::ostringstream text;
    text << std::setprecision(15) << count << ' ' << what << " are more than the limit of " << most;
    throw std::invalid_argument(text.str());
  }
}

std::string
Gigabytes(double bytes)
{
  std::ostringstream text;
  text << std::fixed << std::setprecision(bytes < 1e10 ? 2 : 0) << bytes / 1e9 << " GB";
  return text.str();
}
} // namespace

void
CheckWorkload(const Workload & workload)
{
  double pixels = 1;
  double shifts = 1;
  for (const int side : workload.atomSize)
  {
    pixels *= side;
    shifts *= 2.0 * side - 1;
  }
  RequireAtMost(workload.atoms, MostAtoms, "atoms");
  RequireAtMost(workload.channels, MostChannels, "channels");
  RequireAtMost(pixels, MostPixelsInAnAtom, "pixels in an atom");

  // A lower bound, so that no job that fits is refused: copies of the dictionary, and the transforms of one tile. The
  // bounded stores and the working set come on top.
  const double values = workload.atoms * pixels * workload.channels;
  const double atomBytes = (workload.learning ? 72 : 20) * values + 8 * shifts * (workload.channels + 3);
  if (const double allowed = AllowedBytes(); workload.imageBytes + atomBytes > allowed)
  {
    throw std::invalid_argument(
      "the job needs at least " + Gigabytes(workload.imageBytes + atomBytes) + " of memory, and this process may use " +
      Gigabytes(allowed) +
      (atomBytes > workload.imageBytes ? "; take fewer or smaller atoms" : "; spread the images over more machines"));
  }
}
} // namespace dicodile
