#ifndef dicodile_PanelRun_h
#define dicodile_PanelRun_h

#include "dicodile/Outcome.h"
#include "geometry/Grid.h"
#include "problem/PagedImage.h"

#include <atomic>
#include <chrono>
#include <cmath>
#include <thread>

namespace dicodile
{
/** The cores that this rank works on, as one box. */
Box
PieceOf(const Grid & cores, const Team & team);

/** The certificates of several codings, as one that can be sent. */
struct WorstCertificate
{
  double cost = 0;
  double dualityGap = 0;
  double violation = 0;
  bool   converged = true;

  /** Of a Certificate, or another of these. */
  template <typename TCertificate>
  void
  Include(const TCertificate & other)
  {
    cost += other.cost;
    dualityGap = std::max(dualityGap, other.dualityGap);
    violation = std::max(violation, other.violation);
    converged = converged && other.converged;
  }

  [[nodiscard]] Certificate
  Whole() const
  {
    return { 0, 0, cost, dualityGap, violation, converged };
  }
};

/** One rank's part in a job that works on panels, each by itself: its pixels, threads and progress. */
class PanelRun
{
public:
  /** Thrown on all ranks once an observer has asked to stop. */
  struct Stopped : std::exception
  {};

  /** Collective. `shareOf` checks the problem. Bad input throws on every rank. */
  PanelRun(const Problem & problem, PanelShare (*shareOf)(const Problem &));

  /** The numbers of this rank's cores. */
  [[nodiscard]] std::vector<std::size_t>
  OwnPanels(const Grid & cores) const;

  /** On this rank's threads. */
  void
  ForEach(std::size_t count, const std::function<void(std::size_t)> & work) const;

  /** Tells the observer, on the caller's thread. Throws Stopped on any thread once that has asked to stop. */
  void
  Report(double fraction, std::int64_t found = 0);

  /** Collective. What stops or fails on one rank does so on all. */
  void
  Together(const std::function<void()> & step);

  /** Under a budget. */
  void
  ReturnFreeMemory() const;

  /** Fills in the workers and the time. */
  void
  Conclude(CodingResult & result) const;

  const Team                  team;
  PanelShare                  share;
  std::shared_ptr<PagedImage> image;
  /** What a budget leaves beside the threads' panels, and what those take. */
  Allowance allowance;
  double    panelBytes = 0;
  int       threads = 1;
  /** A power of two near the largest value. Working in it, results do not depend on the data's unit. */
  double             unit = 1;
  bool               isConstant = true;
  bool               hasMissingPixels = false;
  std::exception_ptr observerError;

private:
  void
  MeasurePixels();

  std::function<bool()>                 m_Heartbeat;
  std::function<bool(const Progress &)> m_Observer;
  std::chrono::steady_clock::time_point m_Start = std::chrono::steady_clock::now();
  std::thread::id                       m_Caller = std::this_thread::get_id();
  std::atomic<bool>                     m_Stopped = false;
  Progress                              m_Progress;
};
} // namespace dicodile

#endif
