#include "exchange/Launch.h"
#include "exchange/Resources.h"

#include <gtest/gtest.h>

#include <unistd.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <string>

namespace
{
using Environment = std::map<std::string, std::string>;

template <typename TStep>
auto
Under(const Environment & environment, const TStep & step)
{
  for (const auto & [name, value] : environment)
  {
    setenv(name.c_str(), value.c_str(), 1);
  }
  auto result = step();
  for (const auto & [name, value] : environment)
  {
    unsetenv(name.c_str());
  }
  return result;
}

/** Open MPI's layer and transports, once the program has had its say. */
std::string
TransportUnder(const Environment & environment)
{
  return Under(environment, [] {
    dicodile::PreferSharedMemory();
    std::string chosen;
    for (const char * name : { "OMPI_MCA_pml", "OMPI_MCA_btl" })
    {
      const char * value = std::getenv(name);
      chosen += std::string(value == nullptr ? "" : value) + ';';
      unsetenv(name);
    }
    return chosen;
  });
}

TEST(Launch, TheProcessesOfAMachineAreCountedUnderEachLauncher)
{
  const auto count = [](const Environment & any) { return Under(any, dicodile::Launcher::Find).processesOnMachine; };
  for (const auto & [node, tasks] : { std::pair("0", 32), { "2", 32 }, { "3", 7 }, { "5", 2 } })
  {
    EXPECT_EQ(count({ { "SLURM_STEP_TASKS_PER_NODE", "32(x3),7,2(x2)" }, { "SLURM_NODEID", node } }), tasks);
  }
  EXPECT_EQ(count({ { "SLURM_STEP_TASKS_PER_NODE", "1(x2)" }, { "OMPI_COMM_WORLD_LOCAL_SIZE", "8" } }), 8);
  EXPECT_EQ(count({ { "MPI_LOCALNRANKS", "3" } }), 3);
  // A batch script is one process.
  EXPECT_EQ(count({ { "SLURM_NTASKS_PER_NODE", "32" }, { "SLURM_TASKS_PER_NODE", "32" } }), 1);
}

TEST(Launch, SharedMemoryIsChosenOnlyOnOneMachineAndIfTheUserHasNotChosen)
{
  const std::string all = "OMPI_COMM_WORLD_SIZE";
  const std::string here = "OMPI_COMM_WORLD_LOCAL_SIZE";
  for (const char * inherited : { "OMPI_MCA_pml", "OMPI_MCA_btl", "OMPI_MCA_mtl" })
  {
    unsetenv(inherited);
  }
  EXPECT_EQ(TransportUnder({}), ";;");
  EXPECT_EQ(TransportUnder({ { all, "4" }, { here, "4" } }), "ob1;^ofi,openib,uct,usnic;");
  EXPECT_EQ(TransportUnder({ { all, "4" }, { here, "2" } }), ";;");
  EXPECT_EQ(TransportUnder({ { all, "4" }, { here, "4" }, { "OMPI_MCA_pml", "ucx" } }), "ucx;;");
  EXPECT_EQ(TransportUnder({ { all, "4" }, { here, "4" }, { "OMPI_MCA_btl", "tcp,self" } }), ";tcp,self;");
  EXPECT_EQ(TransportUnder({ { all, "4" }, { here, "4" }, { "OMPI_MCA_mtl", "psm2" } }), ";;");
}

TEST(Launch, QuotasOfControlGroupsBoundTheCores)
{
  const auto write = [](const std::string & path, const std::string & text) {
    std::filesystem::create_directories(std::filesystem::path(path).parent_path());
    std::ofstream(path) << text;
  };
  const std::string root = testing::TempDir() + "dicodile-groups-" + std::to_string(getpid());
  write(root + "/proc/self/cgroup", "0::/job/step\n");
  write(root + "/sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  EXPECT_EQ(dicodile::CoreQuota(root), INFINITY);
  write(root + "/sys/fs/cgroup/job/cpu.max", "50000 100000\n");
  write(root + "/sys/fs/cgroup/memory.max", "1000000\n");
  EXPECT_EQ(dicodile::CoreQuota(root), 0.5);
  EXPECT_EQ(dicodile::CountFreeCores(root), 1);
  EXPECT_EQ(dicodile::AllowedBytes(1, root), 1e6);
  write(root + "/sys/fs/cgroup/job/step/memory.high", "max\n");
  write(root + "/sys/fs/cgroup/job/memory.high", "800000\n");
  EXPECT_EQ(dicodile::AllowedBytes(4, root), 2e5);

  write(root + "/proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/box\n");
  write(root + "/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  write(root + "/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  write(root + "/sys/fs/cgroup/cpu/box/cpu.cfs_quota_us", "250000\n");
  write(root + "/sys/fs/cgroup/cpu/box/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(dicodile::CoreQuota(root), 2.5);
  std::filesystem::remove_all(root);
}
} // namespace
