#ifndef dicodile_Launch_h
#define dicodile_Launch_h

#include <optional>

namespace dicodile
{
/** What the environment says of a launcher. */
struct Launcher
{
  /** 1 without a launcher; none if it does not say. */
  std::optional<int> processes = 1;
  /** Whether it offers MPI a way to connect them. Plain srun does not. */
  bool offersMpi = false;
  /** How many there are at least, which this process's own number or its machine's count may show. */
  int leastProcesses = 1;
  /** Those that share this machine, whether or not they solve together. */
  int processesOnMachine = 1;

  static Launcher
  Find();

  /** A single task needs no MPI, which could start only once in it. */
  [[nodiscard]] bool
  NeedsMpi() const
  {
    return offersMpi && processes != 1;
  }
};

/** The ranks that MPI has joined; 1 if it is not running. */
int
CountWorld();

/** If Open MPI has put all ranks on one machine, and the environment names no transport, picks shared memory. That
 * saves a fifth of a second of probing for a cluster's fabric. Call it before MPI or any thread starts. */
void
PreferSharedMemory();

} // namespace dicodile

#endif
