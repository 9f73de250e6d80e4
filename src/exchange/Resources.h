#ifndef dicodile_Resources_h
#define dicodile_Resources_h

#include <string>
#include <vector>

/** What this process may use of its machine. `root` is put before /proc and /sys. */
namespace dicodile
{
/** For each core of this machine, 1 if the process may run on it. Equally long on every rank of the machine. */
std::vector<int>
AllowedCores();

/** How many cores' time a container or a batch system grants; infinite if none limits it. */
double
CoreQuota(const std::string & root = "");

/** The allowed cores, or the quota rounded up if that is less. */
int
CountFreeCores(const std::string & root = "");

/** An equal share, among so many processes, of the machine's memory or of what a control group allows; or less if the
 * process's own resource limits say so. */
double
AllowedBytes(int sharers = 1, const std::string & root = "");

/** What the process has in memory now, mapped pages included. */
double
ResidentBytes();

/** Gives the system back what the allocator holds unused. */
void
ReturnFreeMemory();

/** Has the allocator give every large block back as it is freed, from now on. */
void
ReturnLargeBlocksAtOnce();
} // namespace dicodile

#endif
