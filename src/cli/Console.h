#ifndef dicodile_cli_Console_h
#define dicodile_cli_Console_h

#include "dicodile/Solution.h"

#include <chrono>
#include <string>

namespace dicodile::cli
{
/** All that the program prints. Standard error carries only warnings and errors, one line each. */
class Console
{
public:
  /** A mute console is for the ranks other than the first. */
  explicit Console(bool mute);

  void
  Print(const std::string & text);

  /** A bar on a terminal; elsewhere a plain line every few seconds. */
  void
  ShowProgress(double fraction, const std::string & state);
  void
  ShowProgress(const Progress & progress);

  void
  Summarise(const Solution & solution, bool discovered);
  /** `what` was done. */
  void
  Summarise(const std::string & what, const CodingResult & result);

  /** `kind` is "warning" or "error". */
  void
  Complain(const char * kind, const std::string & message);

private:
  void
  EraseBar();

  bool                                  m_Mute;
  bool                                  m_IsTerminal;
  bool                                  m_BarIsShown = false;
  std::chrono::steady_clock::time_point m_NextProgress;
};
} // namespace dicodile::cli

#endif
