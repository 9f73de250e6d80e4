#include "cli/Job.h"
#include "cli/commands/Commands.h"

namespace dicodile::cli
{
void
RunReconstruct(Job & job)
{
  job.WritePictures(Solution(job.inputs.problem));
  job.writer.Commit();
}
} // namespace dicodile::cli
