#ifndef dicodile_Limits_h
#define dicodile_Limits_h

#include "dicodile/Box.h"

#include <string>

namespace dicodile
{
constexpr int MostAtoms = 1 << 16;
constexpr int MostChannels = 1 << 16;
constexpr int MostPixelsInAnAtom = 1 << 21;

/** The size of one rank's part of a job, known before any pixel is read. */
struct Workload
{
  Index atomSize{ 1, 1, 1 };
  int   atoms = 1;
  int   channels = 1;
  bool  learning = false;
  /** What the caller has yet to allocate for images. */
  double imageBytes = 0;
  /** If the images are what does not fit. */
  std::string advice = "spread the images over more machines";

  /** A lower bound: copies of the dictionary, and the transforms of one tile. */
  [[nodiscard]] double
  AtomBytes() const;
};

/** Throws std::invalid_argument if the job is past a limit, or cannot fit in the memory that this process may use. */
void
CheckWorkload(const Workload & workload);
} // namespace dicodile

#endif
