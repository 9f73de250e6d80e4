#include "cli/Job.h"
#include "cli/commands/Commands.h"
#include "io/images/Mosaic.h"
#include "io/images/Overlay.h"
#include "io/tables/Catalogue.h"

namespace dicodile::cli
{
void
RunDetect(Job & job)
{
  const Problem &        problem = job.WatchedProblem();
  const Detection        detection(problem);
  const Arguments &      arguments = job.arguments;
  const io::ImageInput & image = job.inputs.images.front();
  job.WritePictures(detection);
  std::string note;
  job.writer.WriteTable(arguments.catalogue, "CATALOGUE", [&] { return io::CatalogueOf(detection, image, note); });
  job.writer.WriteText(arguments.regions, [&] { return job.team.Rank() == 0 ? io::FormatRegions(detection) : ""; });
  job.writer.WriteAlone(arguments.overlay, [&](const std::string & staged) {
    io::WriteOverlay(staged, problem.inputs.front().pixels, detection, !image.Layout().fitsCards.empty());
  });
  if (detection.dictionary.atoms > 0)
  {
    job.WriteDictionary(detection.dictionary);
    job.writer.WriteAlone(arguments.mosaic,
                          [&](const std::string & staged) { io::WriteMosaic(staged, detection.dictionary); });
  }
  else if (!arguments.outputDictionary.empty() || !arguments.mosaic.empty())
  {
    job.console.Complain("warning", "there are no patterns to write");
  }
  job.Commit(detection.Report());
  job.console.Summarise(std::to_string(detection.sources.size()) + " sources", detection.summary);
  if (!note.empty())
  {
    job.console.Complain("warning", note);
  }
}
} // namespace dicodile::cli
