#include "cli/Job.h"
#include "cli/commands/Commands.h"
#include "io/images/Mosaic.h"
#include "io/images/Overlay.h"
#include "io/tables/Catalogue.h"

#include <sstream>

namespace dicodile::cli
{
namespace
{
/** Such as "120 sources (3 extended, 1 saturated) with a FWHM of 3.1 x 3 pixels". */
std::string
SummaryOf(const std::vector<Figure> & report)
{
  const auto valueOf = [&](const std::string & name) {
    return std::find_if(report.begin(), report.end(), [&](const Figure & figure) { return figure.name == name; })
      ->value;
  };
  std::string kinds;
  for (const std::string kind : { "extended", "saturated" })
  {
    if (const auto count = std::get<std::int64_t>(valueOf(kind)); count > 0)
    {
      kinds += (kinds.empty() ? "" : ", ") + std::to_string(count) + " " + kind;
    }
  }
  std::ostringstream widths;
  widths.precision(3);
  const auto fwhm = std::get<std::vector<double>>(valueOf("fwhm"));
  for (const double width : fwhm)
  {
    if (width > 0)
    {
      widths << (widths.tellp() > 0 ? " x " : "") << width;
    }
  }
  return std::to_string(std::get<std::int64_t>(valueOf("sources"))) + " sources" +
         (kinds.empty() ? "" : " (" + kinds + ")") +
         (widths.tellp() > 0 ? " with a FWHM of " + widths.str() + " pixels" : "");
}
} // namespace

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
  const std::vector<Figure> report = detection.Report();
  job.Commit(report);
  job.console.Summarise(SummaryOf(report), detection.summary);
  if (!note.empty())
  {
    job.console.Complain("warning", note);
  }
}
} // namespace dicodile::cli
