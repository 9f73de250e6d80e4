#ifndef dicodile_CheckpointFile_h
#define dicodile_CheckpointFile_h

#include "kernels/Code.h"
#include "exchange/Exchange.h"
#include "geometry/Regions.h"

#include <string>

/** The checkpoint's form on disk, which docs/formats.md describes. */
namespace dicodile
{
struct Snapshot
{
  /** Tells one problem from another. */
  std::uint64_t fingerprint = 0;
  /** Whatever else the run needs to go on. The same on every worker. */
  std::vector<double> state;
  /** This worker's part. */
  Code code;
};

/** Collective. Replaces the file at once or not at all. Each worker writes the code of its own region. */
void
WriteCheckpoint(Exchange & exchange, const std::string & path, const Regions & regions, const Snapshot & snapshot);

/** Reads at least the code in `wanted`, and little else. Throws if the file is damaged or of a later version. */
Snapshot
ReadCheckpoint(const std::string & path, const Box & wanted);

std::uint32_t
Checksum(const Bytes & bytes);

/** A sum of one hash for each value and its place, counted from `place`, so that it does not matter who holds which. */
std::uint32_t
HashValues(const std::vector<float> & values, std::uint64_t place);

/** From the sum of all pixels' hashes, and all else that decides the answer. */
std::uint64_t
Fingerprint(std::uint32_t pixels, const std::vector<double> & identity);
} // namespace dicodile

#endif
