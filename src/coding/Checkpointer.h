#ifndef dicodile_Checkpointer_h
#define dicodile_Checkpointer_h

#include "checkpoint/CheckpointFile.h"
#include "coding/Coder.h"
#include "storage/LockFile.h"

namespace dicodile
{
/** One worker's part in saving and resuming a run. Without a file in the options it does nothing. All calls are
 * collective. */
class Checkpointer
{
public:
  /** Reads the file if there is one, and throws if it belongs to another problem or if it could not be written.
   *
   * The problem is the pixels, the penalty, and `identity`: all else that decides the answer. */
  Checkpointer(Exchange & exchange, Coder & coder, const CodingOptions & options, std::vector<double> identity);

  /** If there was a file, passes its state to `restore` and then gives the coder its code. */
  void
  Resume(const std::function<void(const std::vector<double> &)> & restore = {});

  /** Unless the condition holds, refuses the file for this damage. */
  void
  Require(bool condition, const char * damage) const;

  /** Saves if the interval has passed. */
  void
  SaveIfDue(const std::vector<double> & state);

  /** Runs `work`, and saves the state after it, also if it is interrupted. */
  SolverState
  SaveAfter(const std::function<SolverState()> & work, const std::function<std::vector<double>()> & state);

  /** A dictionary's part in an identity. */
  static std::vector<double>
  Identify(const Dictionary & dictionary);

private:
  void
  Save(const std::vector<double> & state);

  Exchange &            m_Exchange;
  Coder &               m_Coder;
  const CodingOptions & m_Options;
  /** Past any links. */
  std::string             m_Path;
  std::optional<LockFile> m_Lock;
  std::uint64_t           m_Fingerprint = 0;
  std::optional<Snapshot> m_Saved;
  Clock::time_point       m_LastSave = Clock::now();
};
} // namespace dicodile

#endif
