#ifndef dicodile_Run_h
#define dicodile_Run_h

#include "jobs/PagedImage.h"

#include <atomic>
#include <thread>

namespace dicodile
{
/** One rank's part in any job: its checks, its memory plan, its share of the images, and its line to the observers. */
class Run
{
public:
  /** Collective. `demandOf` checks the problem. Bad input, and ranks that were given different jobs, throw on all. */
  Run(const Problem & stated, Demand (*demandOf)(const Problem &));

  /** Calls the user's heartbeat, or the observer, if this is the thread that made the run. Any thread gets false once
   * one of them has asked to stop or has thrown. */
  bool
  Beat();
  bool
  Observe(const Progress & progress);

  /** The most threads that the user and the plan allow. */
  [[nodiscard]] int
  MostThreads() const;

  [[nodiscard]] std::vector<ImageView>
  Views() const;

  [[nodiscard]] std::exception_ptr
  ObserverError() const
  {
    return m_ObserverError;
  }

  const Problem &                          problem;
  const Team &                             team;
  Demand                                   demand;
  MemoryPlan                               plan;
  std::vector<std::shared_ptr<PagedImage>> images;

protected:
  [[nodiscard]] bool
  IsOnCallersThread() const
  {
    return std::this_thread::get_id() == m_Caller;
  }

  std::atomic<bool> m_Stopped = false;

private:
  bool
  Ask(const std::function<bool()> & goesOn);

  std::thread::id    m_Caller = std::this_thread::get_id();
  std::exception_ptr m_ObserverError;
};
} // namespace dicodile

#endif
