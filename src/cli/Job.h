#ifndef dicodile_cli_Job_h
#define dicodile_cli_Job_h

#include "cli/Outputs.h"
#include "cli/Writer.h"
#include "dicodile/Solution.h"

namespace dicodile::cli
{
/** One run of a command: its checked files, and the steps that commands share. All are collective. */
class Job
{
public:
  Job(const Arguments & given, const Team & ranks, Console & terminal);

  /** Shows its progress. If there is a checkpoint, SIGINT or SIGTERM stops the solve, and this throws. */
  Solution
  Solve();

  /** For a job that tells only how much is done. */
  const Problem &
  WatchedProblem();

  void
  WriteDictionary(const Dictionary & dictionary);

  void
  WritePictures(const Result & result);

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
  /** TValue is float or double. */
  template <typename TValue>
  void
  WritePicture(const std::string & path, const Result & result, Picture picture, std::size_t image);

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
