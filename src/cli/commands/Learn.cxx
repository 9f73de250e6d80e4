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
  job.writer.WriteAlone(job.arguments.gallery, [&](const std::string & staged) {
    const Gallery gallery = solution.DrawGallery();
    Bitmap        bitmap(gallery.size[0], gallery.size[1], White);
    for (std::size_t pixel = 0; pixel < bitmap.pixels.size(); ++pixel)
    {
      std::copy_n(&gallery.colours[3 * pixel], 3, bitmap.pixels[pixel].begin());
    }
    io::WriteBitmap(staged, bitmap);
  });
  job.Finish(solution);
}
} // namespace dicodile::cli
