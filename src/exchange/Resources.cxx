#include "exchange/Resources.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <sys/resource.h>
#include <unistd.h>

namespace dicodile
{
namespace
{
/** The folders of the process's control groups and of all above them: a limit may be set on any. */
std::vector<std::string>
GroupFolders(const std::string & root, const std::string & controller)
{
  std::vector<std::string> folders;
  std::ifstream            groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
  {
    const std::size_t first = line.find(':') + 1;
    const std::size_t second = line.find(':', first);
    const std::string controllers = ',' + line.substr(first, second - first) + ',';
    const bool        unified = controllers == ",,";
    if (!unified && controllers.find(',' + controller + ',') == std::string::npos)
    {
      continue;
    }
    const std::string top = root + "/sys/fs/cgroup/" + (unified ? "." : controller);
    for (std::string group = line.substr(second + 1) + '/'; !group.empty();)
    {
      group.erase(std::min(group.size() - 1, group.rfind('/')));
      folders.push_back(top + group);
    }
  }
  return folders;
}

/** The process's address space, and the part of it that is in memory. */
std::pair<double, double>
UsedBytes()
{
  double mapped = 0;
  double resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  return { mapped * page, resident * page };
}
} // namespace

std::vector<int>
AllowedCores()
{
#ifdef __linux__
  cpu_set_t set;
  if (sched_getaffinity(0, sizeof(set), &set) == 0)
  {
    std::vector<int> allowed(CPU_SETSIZE);
    for (int core = 0; core < CPU_SETSIZE; ++core)
    {
      allowed[core] = CPU_ISSET(core, &set) ? 1 : 0;
    }
    return allowed;
  }
#endif
  std::vector<int> all(std::max(1U, std::thread::hardware_concurrency()), 1);
  return all;
}

double
CoreQuota(const std::string & root)
{
  double cores = INFINITY;
  for (const std::string & folder : GroupFolders(root, "cpu"))
  {
    double quota = 0;
    double period = 0;
    if (!(std::ifstream(folder + "/cpu.max") >> quota >> period))
    {
      std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
      std::ifstream(folder + "/cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0)
    {
      cores = std::min(cores, quota / period);
    }
  }
  return cores;
}

int
CountFreeCores(const std::string & root)
{
  const std::vector<int> cores = AllowedCores();
  return static_cast<int>(
    std::min(static_cast<double>(std::count(cores.begin(), cores.end(), 1)), std::ceil(CoreQuota(root))));
}

double
AllowedBytes(int sharers, const std::string & root)
{
  double allowed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const std::string & folder : GroupFolders(root, "memory"))
  {
    // Above memory.high a group is not killed, but slowed to a crawl.
    for (const char * name : { "/memory.max", "/memory.high", "/memory.limit_in_bytes" })
    {
      if (double limit = 0; std::ifstream(folder + name) >> limit)
      {
        allowed = std::min(allowed, limit);
      }
    }
  }
  allowed /= sharers;
  for (const auto resource : { RLIMIT_AS, RLIMIT_DATA })
  {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
    {
      // Address space is also taken by what is mapped and never touched.
      const auto [mapped, resident] =
        resource == RLIMIT_AS && limit.rlim_cur != RLIM_INFINITY ? UsedBytes() : std::pair(0.0, 0.0);
      allowed = std::min(allowed, static_cast<double>(limit.rlim_cur) - mapped + resident);
    }
  }
  return allowed;
}

double
ResidentBytes()
{
  return UsedBytes().second;
}

void
ReturnFreeMemory()
{
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void
ReturnLargeBlocksAtOnce()
{
#ifdef __GLIBC__
  // By itself glibc raises these limits to 32 and 64 MB. A thread's heap can then keep that much at its top, where
  // malloc_trim does not reach. A panel's images are smaller than this limit, so they are still reused.
  constexpr int LargeBytes = 4 << 20;
  mallopt(M_MMAP_THRESHOLD, LargeBytes);
  mallopt(M_TRIM_THRESHOLD, 2 * LargeBytes);
#endif
}
} // namespace dicodile
