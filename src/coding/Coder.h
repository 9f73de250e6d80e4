#ifndef dicodile_Coder_h
#define dicodile_Coder_h

#include "coding/descent/WorkEstimate.h"
#include "coding/descent/Descent.h"
#include "coding/refresh/Refresher.h"
#include "dicodile/Coding.h"
#include "geometry/Windows.h"

#include <chrono>

namespace dicodile
{
using Clock = std::chrono::steady_clock;

/** Thrown on all workers at the same point, with the coder's code intact but not certified. */
struct Interrupted : std::exception
{};

/** What one worker's descents have done. */
struct DescentCounts
{
  std::int64_t moves = 0;
  std::int64_t refusals = 0;
  std::int64_t gradientSteps = 0;
  /** Rounds taken back because the cost rose. */
  int undoneRounds = 0;
};

/** A code's certificate in the solver's units, the same on every worker. */
struct SolverState
{
  double cost = 0;
  double dualityGap = 0;
  /** As a fraction of lambda. */
  double       violation = 0;
  std::int64_t activations = 0;
  int          refreshes = 0;
  Ending       ending = Ending::Converged;
  double       refitViolation = 0;
  /** The violation that rounding alone can cause. */
  double rounding = 0;
  double misfit = 0;
};

enum class Method : std::uint8_t
{
  /** Locally greedy descent through the Gram table. */
  Table,
  /** Sweeps on the residual. */
  Sweeps,
  /** Proximal gradient descent on all coordinates but those at a border. */
  Gradient
};

struct StoppingRule
{
  double            tolerance = 0;
  Clock::time_point deadline = Clock::time_point::max();
  /** Hears of each refresh. Returning false on any worker stops all. */
  std::function<bool(const SolverState &)> observer{};
  Locks                                    locks = Locks::Soft;
  /** To compare the methods. By default each round takes the one that should be quicker. */
  std::optional<Method> method{};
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
    AtomTableCache &      cache,
    std::function<bool()> interrupted = [] { return false; },
    const Allowance &     allowance = {});

  /** Moves to another crop of the same canvas. Of the code it keeps what lies within the new frames. */
  void
  SetScene(Scene scene);

  void
  SetDictionary(const Dictionary & dictionary);

  /** Gives each channel one precision, in the inverse square of the solver's unit. Call it before setting atoms. */
  void
  WeighChannels(const std::vector<double> & precisions)
  {
    m_Scene.WeighChannels(precisions);
  }

  /** If the atoms span few combinations of the channels, goes on with those alone. The atoms cannot change after. */
  void
  CompressChannels(Dictionary & dictionary);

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

  /** Lowers the cost, never raising it, until the stopping rule is met. */
  SolverState
  Solve(const StoppingRule & stopping);

  /** One refresh and one descent, for atoms that are about to change again. The cost is the new code's, or with
   * Scope::Support the old one's. The violation is the old code's, and it and the gap cover only the scope. */
  SolverState
  Advance(const StoppingRule & stopping, Scope scope);

  /** Drops the penalty for good, and solves for the values of the present activations. */
  SolverState
  Refit(const StoppingRule & stopping);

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

  /** The same on all workers. */
  [[nodiscard]] const Budget &
  GetBudget() const
  {
    return m_Budget;
  }

  /** Frees what the last refresh found, which leaves only the code of use until other atoms are set. */
  void
  ForgetRefresh();

  [[nodiscard]] const DescentCounts &
  GetCounts() const
  {
    return m_Counts;
  }

  [[nodiscard]] const RegionTable &
  GetRegions() const
  {
    return m_Regions;
  }

  /** All that lies within reach of the region. */
  [[nodiscard]] const Buckets<ScaledActivation> &
  GetCode() const
  {
    return m_Code;
  }

  /** Cuts the region into blocks of positions, and visits each with the residual that its atoms cover.
   *
   * It can skip those without activations. Given other atoms, the residual is that of a blank image under them. */
  void
  ForEachResidual(const std::function<void(const Box &, Residual &)> & visit,
                  bool                                                 onlyActive = false,
                  const Dictionary *                                   onBlank = nullptr) const;

private:
  /** After this many rounds that gain little, the descents spare no means. */
  static constexpr int SlowRoundsAllowed = 3;

  void
  MeasurePieces();
  /** Reduces, and throws Interrupted if any worker is. */
  void
  ReduceOrStop(ResidualSummary & summary);
  SolverState
  Refresh();
  /** Leaves the refresh what this many activations of the worker's own do not take. */
  void
  MakeRoomFor(std::size_t activations);

  struct Round
  {
    float threshold;
    /** The threshold that would end the solve. */
    float                finalThreshold;
    const StoppingRule & stopping;
    Locks                locks;
    /** Of the rounds before it: those that have gained little. */
    int slowRounds;
    /** Whether no round before it has descended by the gradient. */
    bool   mayUseGradient;
    Method method = Method::Table;
  };

  [[nodiscard]] Round
  PlanRound(const SolverState & state, const StoppingRule & stopping, int slowRounds) const;
  /** Descends, and refreshes this scope. If that raised the cost, goes back, and changes the round's locks to hard
   * ones. */
  SolverState
  TakeRound(Round & round, const SolverState & state, Scope scope);
  /** Chooses the round's method, and returns the new code. */
  Code
  Descend(Round & round);
  /** `steps` are those that earlier windows have taken since the refresh. */
  std::vector<CoordinateChange>
  DescendOn(const Windows & windows, const Round & round, const Code & steps);
  std::vector<CoordinateChange>
  DescendByGradient(const Round & round);
  /** Collective. Appends to `code` what all workers reached within reach of this one's region, and has it refreshed. */
  void
  Collect(std::vector<CoordinateChange> reached, const Regions & from, Code & code);
  Method
  ChooseMethod(const WorkEstimate & estimate, Round & round);
  [[nodiscard]] Partition
  Cut(WorkMap map, int slowRounds, const Index & shift = {}) const;
  /** None if every worker's region fits its memory. */
  std::optional<Index>
  ChooseWindow(const WorkEstimate & estimate, const Box & region, Method method);
  /** Throws OverBudget if the activations so far do not fit, or Interrupted. `done` is the part of the round that made
   * them. */
  void
  RequireRoomFor(std::size_t activations, double done);
  int
  ElectLeader(const std::vector<Entry> & entries, const Box & region);
  std::optional<Ending>
  AgreeToStop(const StoppingRule & stopping, const SolverState & state);

  Exchange &                        m_Exchange;
  Scene                             m_Scene;
  const RegionTable &               m_Regions;
  Box                               m_Region;
  Index                             m_WorkerGrid;
  AtomTableCache &                  m_Cache;
  std::function<bool()>             m_Interrupted;
  Index                             m_LargestPiece = Ones;
  int                               m_Generation = 0;
  std::shared_ptr<const AtomTables> m_Atoms;
  std::vector<EmptyTile>            m_EmptyTiles;
  std::unique_ptr<Refresher>        m_Refresher;
  Buckets<ScaledActivation>         m_Code;
  Penalty                           m_Penalty{};
  double                            m_Lambda = 0;
  double                            m_LambdaMax = 0;
  /** Of the channels that were dropped. */
  double        m_FixedMisfit = 0;
  DescentCounts m_Counts;
  Budget        m_Budget;
  /** Whether a descent through the table has met coordinates too alike for it. */
  bool m_IsStuck = false;
  /** Shifts the windows. */
  int m_WindowedRounds = 0;
};
} // namespace dicodile

#endif
