#include "cli/Console.h"

#include <cinttypes>
#include <cstdio>

#include <unistd.h>

namespace dicodile::cli
{
Console::Console(bool mute)
  : m_Mute(mute)
  , m_IsTerminal(isatty(STDOUT_FILENO) != 0 && isatty(STDERR_FILENO) != 0)
{}

void
Console::Print(const std::string & text)
{
  if (!m_Mute)
  {
    EraseBar();
    std::fputs(text.c_str(), stdout);
  }
}

void
Console::ShowProgress(const Progress & progress)
{
  const auto now = std::chrono::steady_clock::now();
  if (m_Mute || now - m_LastShown < std::chrono::milliseconds(m_IsTerminal ? 100 : 5000))
  {
    return;
  }
  m_LastShown = now;
  if (m_IsTerminal)
  {
    constexpr int width = 16;
    const int     done = static_cast<int>(progress.fraction * width);
    std::printf("\r\033[K[%-*s] ", width, std::string(done, '#').c_str());
    m_BarIsShown = true;
  }
  std::printf("iteration %d: cost %.7g, %" PRId64 " activations%s",
              progress.iteration,
              progress.cost,
              progress.activations,
              m_IsTerminal ? "" : "\n");
  std::fflush(stdout);
}

void
Console::Summarise(const io::Report & report)
{
  if (m_Mute)
  {
    return;
  }
  EraseBar();
  std::printf(
    "%zu activations at lambda %.6g: cost %.7g, duality gap %.2g, %s; %d iterations in %.2f s on %d worker%s\n",
    report.activations,
    report.certificate.lambda,
    report.certificate.cost,
    report.certificate.dualityGap,
    !report.certificate.converged                     ? "not converged"
    : report.ending == NameOf(Ending::IterationLimit) ? "stopped at the iteration limit"
    : report.ending == NameOf(Ending::TimeLimit)      ? "stopped at the time limit"
                                                      : "converged",
    report.iterations,
    report.seconds,
    report.workers,
    report.workers == 1 ? "" : "s");
  std::fflush(stdout);
  if (!report.warning.empty())
  {
    Complain("warning", report.warning);
  }
}

void
Console::Complain(const char * kind, const std::string & message)
{
  if (!m_Mute)
  {
    EraseBar();
    std::fprintf(stderr, "itk-dicodile: %s: %s\n", kind, message.c_str());
  }
}

void
Console::EraseBar()
{
  if (m_BarIsShown)
  {
    std::fputs("\r\033[K", stdout);
    std::fflush(stdout);
    m_BarIsShown = false;
  }
}
} // namespace dicodile::cli
