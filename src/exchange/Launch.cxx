#include "exchange/Launch.h"

#include "dicodile/Team.h"

#include <algorithm>
#include <cstdlib>

namespace dicodile
{
Launcher
Launcher::Find()
{
  const auto number = [](const char * name) {
    const char * value = std::getenv(name);
    return value == nullptr ? std::nullopt
                            : std::optional(static_cast<int>(std::max(1L, std::strtol(value, nullptr, 10))));
  };
  // Open MPI; MPICH and Slurm's PMI-2.
  for (const char * name : { "OMPI_COMM_WORLD_SIZE", "PMI_SIZE" })
  {
    if (number(name))
    {
      return { number(name), true };
    }
  }
  // PMIx does not publish the size. Only srun sets this variable; SLURM_NTASKS is set in the batch script too.
  const std::optional<int> tasks = number("SLURM_STEP_NUM_TASKS");
  return number("PMIX_RANK") ? Launcher{ tasks, true } : Launcher{ tasks.value_or(1), false };
}

std::string
Team::ExplainStrays()
{
  const std::optional<int> processes = Launcher::Find().processes;
  if (processes <= CountWorld())
  {
    return {};
  }
  return "the launcher started " + std::to_string(*processes) +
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
