#include "coding/Coder.h"

#include "coding/Channels.h"

#include <cmath>
#include <limits>
#include <utility>

namespace dicodile
{
namespace
{
/** The relative error of a cost that is computed from a float residual. */
constexpr double CostNoise = 2e-7;
/** Rounds without progress. Slow runs that do converge go a few rounds without; each further one costs a refresh. */
constexpr int Patience = 12;
/** A descent ends at this fraction of the last violation, or else of the tolerance. Finer adds moves, coarser
 * refreshes. */
constexpr double RoundReduction = 0.07;
constexpr double FinalMargin = 0.8;
/** A lone descent goes this much finer. On the benchmark's learning, twice as coarse took a third more iterations. */
constexpr float LoneFineness = 0.5F;

/** A correlation is taken to be wrong by up to this many roundings of the largest term that goes into it. */
constexpr double RoundingErrors = 16;

float
ToFloat(double lambda)
{
  return static_cast<float>(std::clamp<double>(lambda, 1e-30, 1e30));
}

/** Tells quick progress from slow, and slow from none. */
class ProgressWatch
{
public:
  std::optional<Ending>
  Observe(const SolverState & state)
  {
    const bool cheaper = state.cost < m_Cost * (1 - CostNoise);
    const bool closer = state.violation < 0.95 * m_Violation;
    // While the working set still grows, the cost falls quickly and the violation need not.
    m_SlowRounds += state.violation > 0.7 * m_Violation && state.cost > 0.999 * m_Cost ? 1 : 0;
    if (cheaper)
    {
      m_Cost = state.cost;
    }
    if (closer)
    {
      m_Violation = state.violation;
    }
    m_IdleRounds = cheaper || closer ? 0 : m_IdleRounds + 1;
    if (m_IdleRounds >= Patience && m_Violation <= state.rounding)
    {
      return Ending::Stalled;
    }
    return m_IdleRounds >= 10 * Patience ? std::optional(Ending::IterationLimit) : std::nullopt;
  }

  [[nodiscard]] int
  SlowRounds() const
  {
    return m_SlowRounds;
  }

private:
  double m_Cost = std::numeric_limits<double>::infinity();
  double m_Violation = std::numeric_limits<double>::infinity();
  int    m_IdleRounds = 0;
  int    m_SlowRounds = 0;
};
} // namespace

Coder::Coder(Exchange &            exchange,
             Scene                 scene,
             const RegionTable &   regions,
             AtomTableCache &      cache,
             std::function<bool()> interrupted,
             const Allowance &     allowance)
  : m_Exchange(exchange)
  , m_Scene(std::move(scene))
  , m_Regions(regions)
  , m_Region(regions.Of(exchange.Worker()))
  , m_WorkerGrid(ChooseWorkerGrid(m_Scene.Positions().Size(), m_Scene.AtomSize(), exchange.Workers()))
  , m_Cache(cache)
  , m_Interrupted(std::move(interrupted))
  , m_Budget{ allowance }
{
  // The choice of a method follows the budget, and all must make the same.
  const auto negated = exchange.Largest(std::array{ -allowance.bytes, -allowance.budget });
  m_Budget.bytes = -negated[0];
  m_Budget.budget = -negated[1];
  m_Scene.Calibrate(exchange, Region());
  MeasurePieces();
}

void
Coder::SetScene(Scene scene)
{
  m_Refresher.reset();
  m_EmptyTiles.clear();
  m_Scene = std::move(scene);
  MeasurePieces();
  SetDictionary(Dictionary(GetDictionary()));
  Code kept;
  for (const Scene::Frame & frame : m_Scene.Frames())
  {
    m_Code.ForEachIn(frame.positions, [&](const ScaledActivation & activation) { kept.push_back(activation); });
  }
  SetCode(std::move(kept));
}

void
Coder::MeasurePieces()
{
  std::array<double, MaximumAxes> largest{ 1, 1, 1 };
  for (const Scene::Frame & frame : m_Scene.Frames())
  {
    const Box piece = frame.positions.Intersection(Region());
    for (int axis = 0; axis < MaximumAxes && !piece.Empty(); ++axis)
    {
      largest[axis] = std::max<double>(largest[axis], piece.Size()[axis]);
    }
  }
  largest = m_Exchange.Largest(largest);
  m_LargestPiece = PerAxis([&](int axis) { return static_cast<int>(largest[axis]); });
}

void
Coder::SetDictionary(const Dictionary & dictionary)
{
  ForgetRefresh();
  m_IsStuck = false;
  m_Atoms.reset();
  // No thread may ask for the next generation before all have this one.
  m_Exchange.Reduce({});
  m_Atoms = m_Cache.Get(m_Generation++, dictionary, m_LargestPiece, m_Budget);
  m_Refresher = std::make_unique<Refresher>(m_Scene, Region(), *m_Atoms, m_EmptyTiles, m_Interrupted);
  MakeRoomFor(m_Code.Items().size());
}

void
Coder::ForgetRefresh()
{
  m_Refresher.reset();
  m_Budget.Trim();
}

void
Coder::CompressChannels(Dictionary & dictionary)
{
  // One worker decides for all: ranks on different CPUs would round differently.
  const bool               decides = m_Exchange.Worker() == 0;
  const std::vector<float> own = decides && m_Scene.IsUniform() ? SpanOfChannels(dictionary) : std::vector<float>();
  std::vector<double>      values(own.begin(), own.end());
  // The projected pixels are a copy, for which a budget has no room.
  const auto [count, isShort] = m_Exchange.Largest(
    std::array{ static_cast<double>(own.size()), m_Budget.IsBounded() || !m_Scene.IsInMemory() ? 1.0 : 0.0 });
  values.resize(static_cast<std::size_t>(count));
  if (!values.empty() && isShort == 0)
  {
    values = m_Exchange.Broadcast(decides, std::move(values));
    const std::vector<float> basis(values.begin(), values.end());
    m_FixedMisfit = m_Exchange.Sum({ m_Scene.Project(basis, Region()) }).front();
    dictionary = Projected(dictionary, basis);
  }
}

void
Coder::SetCode(Code code)
{
  const Box near = Near(Region(), m_Atoms->dictionary.Reach());
  code.erase(std::remove_if(code.begin(),
                            code.end(),
                            [&](const ScaledActivation & activation) {
                              return activation.value == 0 || m_Atoms->inverseEnergies[activation.atom] == 0 ||
                                     !near.Contains(activation.corner);
                            }),
             code.end());
  m_Code = IndexCode(code, Region(), m_Scene.AtomSize());
  m_Refresher->Invalidate();
  MakeRoomFor(code.size());
}

void
Coder::ChoosePenalty(std::optional<double> lambda, double regularization, bool positive)
{
  // In the usual case this pass is also the first refresh.
  const bool      reusable = !positive && m_Code.Items().empty();
  ResidualSummary summary;
  summary.maxima.strongest =
    m_Refresher->MeasureLambdaMax(reusable ? ToFloat(lambda.value_or(0)) : ToFloat(INFINITY),
                                  lambda ? 0 : ToFloat(regularization),
                                  [&](float own) { return static_cast<float>(m_Exchange.Largest(double{ own })); });
  if (!reusable)
  {
    m_Refresher->Invalidate();
  }
  ReduceOrStop(summary);
  m_LambdaMax = summary.maxima.strongest;
  m_Lambda = lambda.value_or(regularization * m_LambdaMax);
  m_Penalty = { ToFloat(m_Lambda), positive };
}

Coder::Round
Coder::PlanRound(const SolverState & state, const StoppingRule & stopping, int slowRounds) const
{
  const auto threshold = [&](double violation) {
    return static_cast<float>(std::max(violation, state.rounding / RoundingErrors) * ToFloat(m_Lambda));
  };
  // Solving the working set more finely is wasted while coordinates outside it are far off.
  const double enough = FinalMargin * stopping.tolerance;
  return { threshold(std::max(RoundReduction * state.violation, enough)),
           threshold(enough),
           stopping,
           stopping.locks,
           slowRounds,
           true };
}

SolverState
Coder::TakeRound(Round & round, const SolverState & state, Scope scope)
{
  const Buckets<ScaledActivation> before =
    std::exchange(m_Code, IndexCode(Descend(round), Region(), m_Scene.AtomSize()));
  m_Budget.Trim();
  m_Penalty.scope = scope;
  SolverState next = Refresh();

  // Late messages can defeat the soft-locks. Then go back, and take one round with locks that cannot fail.
  const bool mayHaveFailed = round.method == Method::Table && m_Exchange.Workers() > 1 && round.locks != Locks::Hard;
  const bool hasFailed = mayHaveFailed && next.cost > state.cost * (1 + CostNoise);
  round.locks = hasFailed ? Locks::Hard : round.stopping.locks;
  if (hasFailed)
  {
    ++m_Counts.undoneRounds;
    SetCode(before.Items());
    next = Refresh();
  }
  next.refreshes = state.refreshes + 1;
  return next;
}

SolverState
Coder::Solve(const StoppingRule & stopping)
{
  SolverState   state = Refresh();
  ProgressWatch watch;
  bool          mayUseGradient = true;
  for (Locks locks = stopping.locks;;)
  {
    std::optional<Ending> ending = AgreeToStop(stopping, state);
    if (!ending)
    {
      ending = watch.Observe(state);
    }
    if (ending)
    {
      state.ending = *ending;
      return state;
    }
    Round round = PlanRound(state, stopping, watch.SlowRounds());
    round.locks = locks;
    round.mayUseGradient = mayUseGradient;
    state = TakeRound(round, state, m_Penalty.scope);
    locks = round.locks;
    mayUseGradient = mayUseGradient && round.method != Method::Gradient;
  }
}

SolverState
Coder::Advance(const StoppingRule & stopping, Scope scope)
{
  m_Penalty.scope = scope;
  const SolverState           before = Refresh();
  SolverState                 after = before;
  const std::optional<Ending> ending = AgreeToStop(stopping, before);
  after.ending = ending.value_or(Ending::Converged);
  if (!ending)
  {
    Round round = PlanRound(before, stopping, 0);
    round.threshold *= LoneFineness;
    if (scope == Scope::Support)
    {
      m_Code = IndexCode(Descend(round), Region(), m_Scene.AtomSize());
    }
    else
    {
      after = TakeRound(round, before, Scope::Support);
      // The bound below the optimum still holds.
      after.dualityGap = after.cost > 0 ? std::max(0.0, 1 - (1 - before.dualityGap) * before.cost / after.cost) : 0;
      after.violation = before.violation;
    }
  }
  m_Penalty.scope = Scope::All;
  m_Refresher->Invalidate();
  return after;
}

SolverState
Coder::Refit(const StoppingRule & stopping)
{
  m_Penalty.lambda = 0;
  m_Penalty.scope = Scope::Support;
  m_Refresher->Invalidate();
  return Solve(stopping);
}

void
Coder::ReduceOrStop(ResidualSummary & summary)
{
  summary.maxima.interrupted = m_Interrupted() ? 1 : 0;
  m_Exchange.Reduce(summary.sums, summary.maxima);
  if (summary.maxima.interrupted > 0)
  {
    throw Interrupted();
  }
}

SolverState
Coder::Refresh()
{
  ResidualSummary summary = m_Refresher->Refresh(m_Code, m_Penalty);
  ReduceOrStop(summary);
  auto & [sums, maxima] = summary;
  sums.misfit += m_FixedMisfit;
  const double lambda = m_Penalty.lambda;
  SolverState  state{ sums.misfit + lambda * sums.l1Norm,
                     0,
                     maxima.supportViolation / ToFloat(m_Lambda),
                     static_cast<std::int64_t>(sums.activations),
                     1 };
  state.misfit = sums.misfit;
  state.rounding = RoundingErrors * std::numeric_limits<float>::epsilon() / 2 *
                   std::max(m_LambdaMax, maxima.scaledValue) / ToFloat(m_Lambda);
  if (m_Penalty.scope != Scope::Support)
  {
    // The dual point is the residual, shrunk until no correlation exceeds lambda.
    const double strongest = std::max(maxima.strongest, lambda);
    const double shrink = lambda / strongest;
    const double dual = shrink * (2 * sums.misfit + sums.fitProduct) - shrink * shrink * sums.misfit;
    state.dualityGap = state.cost > 0 ? std::max(0.0, 1 - dual / state.cost) : 0;
    state.violation = std::max(state.violation, (strongest - lambda) / lambda);
  }
  return state;
}

std::optional<Ending>
Coder::AgreeToStop(const StoppingRule & stopping, const SolverState & state)
{
  struct Votes
  {
    double aborted;
    double late;
  };
  const Votes votes = m_Exchange.Largest(
    Votes{ stopping.observer && !stopping.observer(state) ? 1.0 : 0.0, Clock::now() > stopping.deadline ? 1.0 : 0.0 });
  if (votes.aborted > 0)
  {
    return Ending::Aborted;
  }
  if (state.violation <= stopping.tolerance)
  {
    return Ending::Converged;
  }
  if (votes.late > 0)
  {
    return Ending::TimeLimit;
  }
  return {};
}

void
Coder::ForEachResidual(const std::function<void(const Box &, Residual &)> & visit,
                       bool                                                 onlyActive,
                       const Dictionary *                                   onBlank) const
{
  constexpr int AtomsAcross = 4;
  const Index   block = PerAxis([&](int axis) { return AtomsAcross * m_Scene.AtomSize()[axis]; });
  Residual      residual;
  for (const Scene::Frame & frame : m_Scene.Frames())
  {
    const Grid slabs = SlabsOf(frame.image, Region().Intersection(frame.positions), block, GetDictionary().Reach());
    for (std::size_t slab = 0; slab < slabs.Count(); ++slab)
    {
      const Grid grid(slabs.Block(slab), block);
      for (std::size_t number = 0; number < grid.Count(); ++number)
      {
        // Only the box around the activations, which in a sparse code is much smaller.
        Box positions = grid.Block(number);
        if (onlyActive)
        {
          m_Code.ForEachIn(std::exchange(positions, {}), [&](const ScaledActivation & activation) {
            positions = Hull(positions, Around(activation.corner, {}));
          });
        }
        if (!positions.Empty())
        {
          if (onBlank == nullptr || !m_Scene.IsUniform())
          {
            m_Scene.Hold(frame, slabs.Block(slab).Grown({}, GetDictionary().Reach()));
          }
          residual.Draw(m_Scene,
                        frame,
                        onBlank != nullptr ? *onBlank : GetDictionary(),
                        m_Code,
                        positions.Grown({}, GetDictionary().Reach()),
                        onBlank != nullptr);
          visit(positions, residual);
        }
      }
    }
  }
}
} // namespace dicodile
