#include "cli/Job.h"
#include "cli/commands/Commands.h"
#include "dicodile/Restoration.h"

#include <iomanip>
#include <sstream>

namespace dicodile::cli
{
void
RunRestore(Job & job)
{
  const Restoration restoration(job.WatchedProblem());
  job.WritePictures(restoration);
  job.Commit(restoration.Report());
  job.console.Print("noise: " + restoration.noiseModel + '\n');
  std::ostringstream summary;
  summary << std::setprecision(4)
          << (restoration.strength > 0 ? "removed noise of " : "left the known pixels, with noise of ")
          << *std::max_element(restoration.noise.begin(), restoration.noise.end())
          << (restoration.noise.size() > 1 ? " at most," : ",");
  job.console.Summarise(summary.str(), restoration.summary);
}
} // namespace dicodile::cli
