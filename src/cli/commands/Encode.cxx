#include "cli/Job.h"
#include "cli/commands/Commands.h"

namespace dicodile::cli
{
void
RunEncode(Job & job)
{
  job.Finish(job.Solve());
}
} // namespace dicodile::cli
