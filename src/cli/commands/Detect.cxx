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
  Problem & problem = job.inputs.problem;
  problem.options.observer = [&](const Progress & progress) {
    job.console.ShowProgress(progress.fraction, std::to_string(static_cast<int>(100 * progress.fraction)) + "% done");
    return true;
  };
  const Detection        detection(problem);
  const Arguments &      arguments = job.arguments;
  const io::ImageInput & image = job.inputs.images.front();
  const Box              piece = Detection::ShareOf(problem).piece;
  for (const auto & [picture, paths] : { std::pair(Picture::Residual, arguments.residuals),
                                         std::pair(Picture::Reconstruction, arguments.reconstructions) })
  {
    for (const std::string & path : paths)
    {
      job.WritePicture(path, 0, 0, piece, [&, picture = picture](const Box & band, auto * values) {
        detection.Draw(picture, band, values);
      });
    }
  }
  std::string note;
  job.writer.WriteTable(arguments.catalogue, "CATALOGUE", [&] { return io::CatalogueOf(detection, image, note); });
  job.writer.WriteText(arguments.regions, [&] { return job.team.Rank() == 0 ? io::FormatRegions(detection) : ""; });
  job.writer.WriteAlone(arguments.overlay, [&](const std::string & staged) {
    io::WriteOverlay(staged, problem.inputs.front().pixels, detection, !image.Layout().fitsCards.empty());
  });
  if (detection.patterns.atoms > 0)
  {
    job.WriteDictionary(detection.patterns);
    job.writer.WriteAlone(arguments.mosaic,
                          [&](const std::string & staged) { io::WriteMosaic(staged, detection.patterns); });
  }
  else if (!arguments.outputDictionary.empty() || !arguments.mosaic.empty())
  {
    job.console.Complain("warning", "there are no patterns to write");
  }
  job.Commit(detection.Report());
  job.console.Summarise(detection);
  if (!note.empty())
  {
    job.console.Complain("warning", note);
  }
}
} // namespace dicodile::cli
