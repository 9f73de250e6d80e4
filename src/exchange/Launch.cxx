#include "exchange/Launch.h"

#include "dicodile/Team.h"

#include <algorithm>
#include <cstdlib>
#include <sstream>

namespace dicodile
{
namespace
{
std::optional<int>
Number(const char * variable, long least = 1)
{
  constexpr long Most = 1L << 24;
  const char *   value = std::getenv(variable);
  return value == nullptr ? std::nullopt
                          : std::optional(static_cast<int>(std::clamp(std::strtol(value, nullptr, 10), least, Most)));
}

/** Slurm lists the nodes' counts as in "32(x2),16". Only srun sets this variable, and not the batch script. */
std::optional<int>
CountSlurmTasksHere()
{
  const char *       list = std::getenv("SLURM_STEP_TASKS_PER_NODE");
  std::istringstream entries(list == nullptr ? "" : list);
  long               node = Number("SLURM_NODEID", 0).value_or(0);
  for (std::string entry; std::getline(entries, entry, ',');)
  {
    const std::size_t repeats = entry.find("(x");
    node -= repeats == std::string::npos ? 1 : std::max(1L, std::strtol(&entry[repeats + 2], nullptr, 10));
    if (node < 0)
    {
      return static_cast<int>(std::clamp(std::strtol(entry.c_str(), nullptr, 10), 1L, 1L << 24));
    }
  }
  return {};
}

std::optional<int>
FirstOf(std::initializer_list<std::optional<int>> numbers)
{
  const auto * found = std::find_if(numbers.begin(), numbers.end(), [](const auto & any) { return any.has_value(); });
  return found == numbers.end() ? std::nullopt : *found;
}
} // namespace

Launcher
Launcher::Find()
{
  Launcher launcher;
  // An mpirun within a Slurm job starts its own daemons with srun, so its word goes before Slurm's.
  launcher.processesOnMachine =
    FirstOf({ Number("OMPI_COMM_WORLD_LOCAL_SIZE"), Number("MPI_LOCALNRANKS"), CountSlurmTasksHere() }).value_or(1);
  // Open MPI; MPICH and Slurm's PMI-2.
  launcher.processes = FirstOf({ Number("OMPI_COMM_WORLD_SIZE"), Number("PMI_SIZE") });
  // Hydra with -pmi-port, and PMIx, give each process its number but not the total.
  const std::optional<int> portRank = Number("PMI_PORT") ? Number("PMI_ID", 0) : std::nullopt;
  const std::optional<int> rank = FirstOf({ portRank, Number("PMIX_RANK", 0) });
  launcher.offersMpi = launcher.processes || rank;
  if (!launcher.processes && !portRank)
  {
    // Only srun sets this variable; SLURM_NTASKS is set in the batch script too.
    launcher.processes = Number("SLURM_STEP_NUM_TASKS");
  }
  if (!launcher.offersMpi && !launcher.processes)
  {
    launcher.processes = 1;
  }
  launcher.leastProcesses = launcher.processes.value_or(std::max(rank.value_or(0) + 1, launcher.processesOnMachine));
  return launcher;
}

std::string
Team::ExplainStrays()
{
  const Launcher launcher = Launcher::Find();
  if (launcher.leastProcesses <= CountWorld())
  {
    return {};
  }
  return std::string("the launcher started ") + (launcher.processes ? "" : "at least ") +
         std::to_string(launcher.leastProcesses) +
         " processes that MPI could not join, so each would do the whole job; launch with the mpirun of the MPI that "
         "this was built with, or with srun --mpi=pmix";
}

void
PreferSharedMemory()
{
  const char * here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  const auto   choices = { "OMPI_MCA_pml", "OMPI_MCA_btl", "OMPI_MCA_mtl" };
  if (here != nullptr && here == std::to_string(Launcher::Find().processes.value_or(0)) &&
      std::none_of(choices.begin(), choices.end(), [](const char * name) { return std::getenv(name) != nullptr; }))
  {
    // A site's files may rule out shared memory. Its name differs between versions, so this rules out the fabrics.
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "^ofi,openib,uct,usnic", 0);
  }
}
} // namespace dicodile
