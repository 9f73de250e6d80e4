#include "cli/Console.h"

#include <cinttypes>
#include <cstdio>

#include <unistd.h>

namespace dicodile::cli
{
namespace
{
constexpr std::chrono::milliseconds BarInterval(100);
constexpr std::chrono::milliseconds LogInterval(5000);

const char *
DescribeEnding(const CodingResult & result)
{
  if (!result.certificate.converged)
  {
    return "not converged";
  }
  if (result.ending == Ending::IterationLimit)
  {
    return "stopped at the iteration limit";
  }
  return result.ending == Ending::TimeLimit ? "stopped at the time limit" : "converged";
}
} // namespace

Console::Console(bool mute)
  : m_Mute(mute)
  , m_IsTerminal(isatty(STDOUT_FILENO) != 0 && isatty(STDERR_FILENO) != 0)
  // A bar is erased at the end, but a short run should leave no progress in a log.
  , m_NextProgress(std::chrono::steady_clock::now() + (m_IsTerminal ? 0 : 1) * LogInterval)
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
Console::ShowProgress(double fraction, const std::string & state)
{
  const auto now = std::chrono::steady_clock::now();
  if (m_Mute || now < m_NextProgress)
  {
    return;
  }
  m_NextProgress = now + (m_IsTerminal ? BarInterval : LogInterval);
  if (m_IsTerminal)
  {
    constexpr int width = 16;
    const int     done = static_cast<int>(fraction * width);
    std::printf("\r\033[K[%-*s] ", width, std::string(done, '#').c_str());
    m_BarIsShown = true;
  }
  std::printf("%s%s", state.c_str(), m_IsTerminal ? "" : "\n");
  std::fflush(stdout);
}

void
Console::ShowProgress(const Progress & progress)
{
  std::array<char, 100> state{};
  std::snprintf(state.data(),
                state.size(),
                "iteration %d: cost %.7g, %" PRId64 " activations",
                progress.iteration,
                progress.cost,
                progress.activations);
  ShowProgress(progress.fraction, state.data());
}

void
Console::Summarise(const std::string & what, const CodingResult & result)
{
  std::array<char, 100> line{};
  std::snprintf(line.data(),
                line.size(),
                " in %.2f s on %d worker%s\n",
                result.seconds,
                result.workers,
                result.workers == 1 ? "" : "s");
  Print(what + line.data());
  if (!result.warning.empty())
  {
    Complain("warning", result.warning);
  }
}

void
Console::Summarise(const Solution & solution, bool discovered)
{
  const CodingResult & result = solution.summary;
  if (m_Mute)
  {
    return;
  }
  EraseBar();
  std::printf("%" PRId64
              " activations at lambda %.6g: cost %.7g, duality gap %.2g, %s; %d iterations in %.2f s on %d worker%s\n",
              result.activationCount,
              result.certificate.lambda,
              result.certificate.cost,
              result.certificate.dualityGap,
              DescribeEnding(result),
              result.iterations,
              result.seconds,
              result.workers,
              result.workers == 1 ? "" : "s");
  if (solution.learning && discovered)
  {
    const std::vector<double> & counts = solution.learning->occurrences;
    const std::int64_t patterns = std::count_if(counts.begin(), counts.end(), [](double count) { return count > 0; });
    std::printf("found %" PRId64 " pattern%s with %" PRId64 " occurrence%s; %.1f%% of the variance%s is explained\n",
                patterns,
                patterns == 1 ? "" : "s",
                result.activationCount,
                result.activationCount == 1 ? "" : "s",
                100 * solution.learning->explainedVariance,
                solution.dictionary.highPass != 0 ? " that the high-pass leaves" : "");
  }
  else if (solution.learning)
  {
    std::printf(
      "%.1f%% of the variance%s is explained, with %.3g activations for each pixel; %d of %d atoms are unused\n",
      100 * solution.learning->explainedVariance,
      solution.dictionary.highPass != 0 ? " that the high-pass leaves" : "",
      solution.learning->density,
      solution.learning->unusedAtoms,
      solution.dictionary.atoms);
  }
  std::fflush(stdout);
  if (!result.warning.empty())
  {
    Complain("warning", result.warning);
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
