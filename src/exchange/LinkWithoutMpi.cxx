#include "exchange/Launch.h"
#include "exchange/Link.h"

namespace dicodile
{
int
CountWorld()
{
  return 1;
}

Team
Team::Launched()
{
  if (const Launcher launcher = Launcher::Find(); launcher.offersMpi && launcher.leastProcesses > 1)
  {
    throw std::runtime_error("started on several MPI ranks, but built without MPI (DiCoDiLe_USE_MPI is off)");
  }
  return {};
}

Team
Team::Of(int /*communicator*/)
{
  throw std::runtime_error("given a communicator, but built without MPI (DiCoDiLe_USE_MPI is off), as a wheel is");
}

std::unique_ptr<Link>
Link::Open(const Team & /*team*/)
{
  return nullptr;
}
} // namespace dicodile
