#ifndef dicodile_PanelRun_h
#define dicodile_PanelRun_h

#include "image/Image.h"
#include "jobs/Run.h"
#include "jobs/Tiling.h"

#include <chrono>

namespace dicodile
{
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

/** Panels hold floats of (input - offset) / unit. Both are typical of the image and not set by its extremes, so that
 * neither a pedestal nor a wild pixel costs the others their digits. */
struct WorkingScale
{
  /** Working values are clamped to this size, so that sums of their squares fit a float. */
  static constexpr double Largest = 1e12;

  /** For each channel, a typical value. */
  std::vector<double> offsets;
  /** A power of two near the median step between neighbouring values that differ. */
  double unit = 1;

  [[nodiscard]] double
  ToInput(double value, std::size_t channel) const
  {
    return offsets[channel] + unit * value;
  }
};

/** One rank's part in a job that works on one image panel by panel. */
class PanelRun : public Run
{
public:
  /** Ends a job once an observer has asked to stop. */
  struct Stopped : std::exception
  {};

  /** Collective. Bad input throws on every rank. If `keepsZero`, the working scale has no offsets. */
  PanelRun(const Problem & stated,
           Demand (*demandOf)(const Problem &),
           Tiling (*tilingOf)(const Problem &),
           bool keepsZero = false);

  [[nodiscard]] const ImageView &
  View() const
  {
    return images.front()->View();
  }

  /** A box of this rank's share, on the working scale. In restoration a variance may be 0. Any thread may call it. */
  [[nodiscard]] WeightedImage
  Read(const Box & box) const;

  /** A box of this rank's share, in one channel: 1 inside the region to restore, and 0 outside. Empty if there is no
   * region. Read does not heed the region. Any thread may call it. */
  [[nodiscard]] Image
  ReadWithin(const Box & box) const
  {
    return images.front()->ReadWithin(box);
  }

  /** Calls `work` for each number below the count, on this rank's threads. */
  void
  ForEach(std::size_t count, const std::function<void(std::size_t)> & work);

  /** Tells the observer, on the caller's thread. Throws Stopped on any thread once that has asked to stop. */
  void
  Report(double fraction, std::int64_t found = 0);

  /** For long steps to call often, on any thread. It keeps the user's heartbeat going, and throws Stopped like Report.
   */
  void
  Poll();

  /** Collective. What stops or fails on one rank does so on all. */
  void
  Together(const std::function<void()> & step);

  /** Fills in the workers and the time. */
  void
  Summarise(CodingResult & summary) const;

  const Tiling tiling;
  /** The numbers of this rank's cores, in order. */
  const std::vector<std::size_t> ownPanels;
  const int                      threads;
  /** These describe the region to restore, if there is one, and nothing outside it. */
  WorkingScale scale;
  bool         isConstant = true;
  bool         hasMissingPixels = false;
  /** Each channel of a pixel counts as one value. */
  std::int64_t valueCount = 0;
  std::int64_t missingCount = 0;

private:
  using Clock = std::chrono::steady_clock;

  void
  MeasurePixels(bool keepsZero);

  Clock::time_point m_Start = Clock::now();
  Clock::time_point m_NextBeat = m_Start;
  Progress          m_Progress;
};
} // namespace dicodile

#endif
