#include "cli/Job.h"
#include "cli/commands/Commands.h"
#include "io/images/Mosaic.h"

namespace dicodile::cli
{
void
RunLearn(Job & job)
{
  const Solution     solution = job.Solve();
  const Dictionary & dictionary = solution.dictionary;
  job.WriteDictionary(dictionary);
  job.writer.WriteAlone(job.arguments.mosaic, [&](const std::string & staged) { io::WriteMosaic(staged, dictionary); });
  job.Finish(solution);
}
} // namespace dicodile::cli
