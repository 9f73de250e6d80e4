#ifndef dicodile_Coder_h
#define dicodile_Coder_h

#include "coding/descent/Descent.h"
#include "coding/refresh/Refresher.h"
#include "dicodile/Coding.h"

#include <chrono>

namespace dicodile
{
using Clock = std::chrono::steady_clock;

/** Thrown on all workers at the same point, with the coder's code intact but not certified. */
struct Interrupted : std::exception
{};

/** What one worker's descents have done. */
struct Tally
{
  std::int64_t moves = 0;
  std::int64_t refusals = 0;
  /** Rounds taken back because the cost rose. */
  int undoneRounds = 0;
};

/** A code's certificate in the solver's units, the same on every worker. */
struct Standing
{
  double cost = 0;
  double dualityGap = 0;
  /** As a fraction of lambda. */
  double       violation = 0;
  std::int64_t activations = 0;
  int          refreshes = 0;
  Ending       ending = Ending::Converged;
  double       refitViolation = 0;
};

struct Goal
{
  double            tolerance = 0;
  Clock::time_point deadline = Clock::time_point::max();
  /** Hears of each refresh. Returning false on any worker stops all. */
  std::function<bool(const Standing &)> observer{};
  Locks                                 locks = Locks::Soft;
};

/** One worker's part in sparse coding: refresh, descend, and repeat. Every function that may talk is collective.
 *
 * A worker refreshes, and keeps the code of, a fixed region, whose pixels it reads. It descends on another, cut anew
 * for each descent, because the time of the one follows area and that of the other follows the activations. */
class Coder
{
public:
  /** `interrupted` is asked often, and once true must stay so. */
  Coder(
    Exchange &            exchange,
    Scene                 scene,
    const RegionTable &   regions,
    AtomShelf &           shelf,
    std::function<bool()> interrupted = [] { return false; });

  /** Moves to another crop of the same canvas. The code must lie within its frames. */
  void
  SetScene(Scene scene);

  void
  SetDictionary(const Dictionary & dictionary);

  /** Replaces the descents' grid of workers, to compare another with the best. */
  void
  SetWorkerGrid(const Index & shape)
  {
    m_WorkerGrid = shape;
  }

  /** Keeps the part within reach of this worker's region. No coordinate may appear twice. */
  void
  SetCode(Code code);

  /** Sets lambda, in the solver's unit, to `lambda` if given and else to `regularization` times lambda max. */
  void
  ChoosePenalty(std::optional<double> lambda, double regularization, bool positive);

  /** Lowers the cost, never raising it, until the goal is met. */
  Standing
  Solve(const Goal & goal);

  /** Drops the penalty for good, and solves for the values of the present activations. */
  Standing
  Refit(const Goal & goal);

  [[nodiscard]] double
  Lambda() const
  {
    return m_Lambda;
  }

  [[nodiscard]] double
  LambdaMax() const
  {
    return m_LambdaMax;
  }

  [[nodiscard]] const Scene &
  GetScene() const
  {
    return m_Scene;
  }

  [[nodiscard]] const Box &
  Region() const
  {
    return m_Region;
  }

  [[nodiscard]] const Dictionary &
  GetDictionary() const
  {
    return m_Atoms->dictionary;
  }

  [[nodiscard]] const Tally &
  GetTally() const
  {
    return m_Tally;
  }

  [[nodiscard]] const RegionTable &
  GetRegions() const
  {
    return m_Regions;
  }

  /** All that lies within reach of the region. */
  [[nodiscard]] const Buckets<Spike> &
  GetCode() const
  {
    return m_Code;
  }

  /** Cuts the region into blocks of positions, and visits each with the residual that its atoms cover. */
  void
  ForEachResidual(const std::function<void(const Box &, Residual &)> & visit) const;

private:
  void
  MeasurePieces();
  /** Reduces, and throws Interrupted if any worker is. */
  void
  ReduceOrStop(Survey & survey);
  Standing
  Refresh();
  void
  Descend(float threshold, const Goal & goal, Locks locks);
  int
  ElectLeader(const std::vector<Entry> & entries, const Box & region);
  std::optional<Ending>
  AgreeToStop(const Goal & goal, const Standing & standing);

  Exchange &                        m_Exchange;
  Scene                             m_Scene;
  const RegionTable &               m_Regions;
  Box                               m_Region;
  Index                             m_WorkerGrid;
  AtomShelf &                       m_Shelf;
  std::function<bool()>             m_Interrupted;
  Index                             m_LargestPiece = Ones;
  int                               m_Generation = 0;
  std::shared_ptr<const AtomTables> m_Atoms;
  std::unique_ptr<Refresher>        m_Refresher;
  Buckets<Spike>                    m_Code;
  Penalty                           m_Penalty{};
  double                            m_Lambda = 0;
  double                            m_LambdaMax = 0;
  Tally                             m_Tally;
};
} // namespace dicodile

#endif
