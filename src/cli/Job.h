#ifndef dicodile_cli_Job_h
#define dicodile_cli_Job_h

#include "cli/Outputs.h"
#include "cli/Writer.h"

namespace dicodile::cli
{
/** One run of a command: its checked files, and the steps that commands share. All are collective. */
class Job
{
public:
  Job(const Arguments & given, const Team & ranks, Console & terminal);

  /** With progress, and with a checkpoint stopped by signals. */
  Solution
  Solve();

  /** For a job that tells only how much is done. */
  const Problem &
  WatchedProblem();

  void
  WriteDictionary(const Dictionary & dictionary);

  void
  WritePictures(const Solution & solution);
  void
  WritePictures(const Outcome & outcome);

  /** Writes the report, and puts all files in place. */
  void
  Commit(const std::vector<Figure> & report);

  /** Writes the pictures, the table and the report, puts all files in place, and prints the summary. */
  void
  Finish(const Solution & solution);

  const Arguments & arguments;
  const Team &      team;
  Console &         console;
  Inputs            inputs;
  Writer            writer{ team };

private:
  /** On the grid of an image, and with its channels if `channels` is 0. `draw` fills a box with floats or doubles. */
  template <typename TDrawer>
  void
  WritePicture(const std::string & path, std::size_t image, int channels, const Grid & bands, const TDrawer & draw)
  {
    const io::ImageInput & input = inputs.images[image];
    const io::ImageLayout  drawn = input.Layout().With(channels > 0 ? channels : input.Layout().channels, inputs.real);
    const io::ImageLayout  stored = m_Outputs      ? m_Outputs->LayoutOf(path)
                                    : channels > 0 ? drawn
                                                   : input.StoredLayout(inputs.real);
    inputs.real == io::Component::DOUBLE ? writer.WriteImage<double>(path, drawn, stored, bands, draw)
                                          : writer.WriteImage<float>(path, drawn, stored, bands, draw);
  }

  void
  WriteActivations(const Solution & solution);

  /** Of the largest output that has to be held whole. */
  [[nodiscard]] double
  CountOutputBytes() const;

  /** On the first rank. */
  std::optional<Outputs> m_Outputs;
};
} // namespace dicodile::cli

#endif
