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

double
Workload::AtomBytes() const
{
  double values = 1.0 * atoms * channels;
  double shifts = 1;
  for (const int side : atomSize)
  {
    values *= side;
    shifts *= 2.0 * side - 1;
  }
  return (learning ? 72 : 32) * values + 8 * shifts * (channels + 3);
}

void
CheckWorkload(const Workload & workload)
{
  RequireAtMost(workload.atoms, MostAtoms, "atoms");
  RequireAtMost(workload.channels, MostChannels, "channels");
  RequireAtMost(
    1.0 * workload.atomSize[0] * workload.atomSize[1] * workload.atomSize[2], MostPixelsInAnAtom, "pixels in an atom");

  // A lower bound, so that no job that fits is refused.
  const double atomBytes = workload.AtomBytes();
  if (const double allowed = AllowedBytes(); workload.imageBytes + atomBytes > allowed)
  {
    throw std::invalid_argument("the job needs at least " + Gigabytes(workload.imageBytes + atomBytes) +
                                " of memory, and this process may use " + Gigabytes(allowed) + "; " +
                                (atomBytes > workload.imageBytes ? "take fewer or smaller atoms" : workload.advice));
  }
}
} // namespace dicodile
