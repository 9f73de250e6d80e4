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

  void
  WriteDictionary(const Dictionary & dictionary);

  void
  WritePictures(const Solution & solution);

  /** Writes the pictures, the table and the report, puts all files in place, and prints the summary. */
  void
  Finish(const Solution & solution);

  const Arguments & arguments;
  const Team &      team;
  Console &         console;
  Inputs            inputs;
  Writer            writer{ team };

private:
  /** What the files take beside the problem. */
  [[nodiscard]] double
  CountPassingBytes() const;

  /** On the first rank. */
  std::optional<Outputs> m_Outputs;
};
} // namespace dicodile::cli

#endif
