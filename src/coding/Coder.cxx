#include "coding/Coder.h"

#include "coding/descent/Balance.h"
#include "exchange/Handover.h"

#include <cmath>
#include <limits>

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
constexpr double RoundReduction = 0.05;
constexpr double FinalMargin = 0.6;

float
ToFloat(double lambda)
{
  return static_cast<float>(std::clamp<double>(lambda, 1e-30, 1e30));
}

/** Tells slow progress from none. */
class StallWatch
{
public:
  bool
  Stalled(const Standing & standing)
  {
    const bool cheaper = standing.cost < m_Cost * (1 - CostNoise);
    const bool closer = standing.violation < 0.95 * m_Violation;
    m_Cost = cheaper ? standing.cost : m_Cost;
    m_Violation = closer ? standing.violation : m_Violation;
    m_Rounds = cheaper || closer ? 0 : m_Rounds + 1;
    return m_Rounds >= Patience;
  }

private:
  double m_Cost = std::numeric_limits<double>::infinity();
  double m_Violation = std::numeric_limits<double>::infinity();
  int    m_Rounds = 0;
};
} // namespace

Coder::Coder(Exchange &            exchange,
             Scene                 scene,
             const RegionTable &   regions,
             AtomShelf &           shelf,
             std::function<bool()> interrupted)
  : m_Exchange(exchange)
  , m_Scene(std::move(scene))
  , m_Regions(regions)
  , m_Region(regions.Of(exchange.Worker()))
  , m_WorkerGrid(ChooseWorkerGrid(m_Scene.Positions().Size(), m_Scene.AtomSize(), exchange.Workers()))
  , m_Shelf(shelf)
  , m_Interrupted(std::move(interrupted))
{
  m_Scene.Calibrate(exchange, Region());
  MeasurePieces();
}

void
Coder::SetScene(Scene scene)
{
  m_Refresher.reset();
  m_Scene = std::move(scene);
  MeasurePieces();
  SetDictionary(Dictionary(GetDictionary()));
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
  m_Refresher.reset();
  m_Atoms.reset();
  // No thread may ask for the next generation before all have this one.
  m_Exchange.Reduce({});
  m_Atoms = m_Shelf.Get(m_Generation++, dictionary, m_LargestPiece);
  m_Refresher = std::make_unique<Refresher>(m_Scene, Region(), *m_Atoms, m_Interrupted);
}

void
Coder::SetCode(Code code)
{
  const Box near = Near(Region(), m_Atoms->dictionary.Reach());
  code.erase(std::remove_if(code.begin(),
                            code.end(),
                            [&](const Spike & spike) {
                              return spike.value == 0 || m_Atoms->inverseEnergies[spike.atom] == 0 ||
                                     !near.Contains(spike.corner);
                            }),
             code.end());
  m_Code = IndexCode(code, Region(), m_Scene.AtomSize());
  m_Refresher->Invalidate();
}

void
Coder::ChoosePenalty(std::optional<double> lambda, double regularization, bool positive)
{
  // In the usual case this pass is also the first refresh.
  const bool reusable = !positive && m_Code.Items().empty();
  Survey     survey;
  survey.maxima.strongest = m_Refresher->MeasureLambdaMax(reusable ? ToFloat(lambda.value_or(0)) : ToFloat(INFINITY),
                                                          lambda ? 0 : ToFloat(regularization));
  if (!reusable)
  {
    m_Refresher->Invalidate();
  }
  ReduceOrStop(survey);
  m_LambdaMax = survey.maxima.strongest;
  m_Lambda = lambda.value_or(regularization * m_LambdaMax);
  m_Penalty = { ToFloat(m_Lambda), positive };
}

Standing
Coder::Solve(const Goal & goal)
{
  Standing   standing = Refresh();
  StallWatch watch;
  for (Locks locks = goal.locks;;)
  {
    if (const std::optional<Ending> ending = AgreeToStop(goal, standing); ending || watch.Stalled(standing))
    {
      standing.ending = ending.value_or(Ending::Stalled);
      return standing;
    }

    // Solving the working set more finely is wasted while coordinates outside it are far off.
    const double threshold =
      std::max(RoundReduction * standing.violation, FinalMargin * goal.tolerance) * ToFloat(m_Lambda);
    const double resolution = 2 * std::numeric_limits<float>::epsilon() * m_LambdaMax;
    Code         before = m_Code.Items();
    Descend(static_cast<float>(std::max(threshold, resolution)), goal, locks);
    const Standing last = standing;
    standing = Refresh();

    // Late messages can defeat the soft-locks. Then go back, and take one round with locks that cannot fail.
    locks = standing.cost <= last.cost * (1 + CostNoise) ? goal.locks : Locks::Hard;
    if (locks == Locks::Hard)
    {
      ++m_Tally.undoneRounds;
      SetCode(std::move(before));
      standing = Refresh();
    }
    standing.refreshes = last.refreshes + 1;
  }
}

Standing
Coder::Refit(const Goal & goal)
{
  m_Penalty.lambda = 0;
  m_Refresher->Invalidate();
  return Solve(goal);
}

void
Coder::ReduceOrStop(Survey & survey)
{
  survey.maxima.interrupted = m_Interrupted() ? 1 : 0;
  m_Exchange.Reduce(survey.sums, survey.maxima);
  if (survey.maxima.interrupted > 0)
  {
    throw Interrupted();
  }
}

Standing
Coder::Refresh()
{
  Survey survey = m_Refresher->Refresh(m_Code, m_Penalty);
  ReduceOrStop(survey);
  const auto & [sums, maxima] = survey;
  const double lambda = m_Penalty.lambda;
  Standing     standing{ sums.misfit + lambda * sums.size,
                     0,
                     maxima.supportViolation / ToFloat(m_Lambda),
                     static_cast<std::int64_t>(sums.activations),
                     1 };
  if (lambda > 0)
  {
    // The dual point is the residual, shrunk until no correlation exceeds lambda.
    const double strongest = std::max(maxima.strongest, lambda);
    const double shrink = lambda / strongest;
    const double dual = shrink * (2 * sums.misfit + sums.alignment) - shrink * shrink * sums.misfit;
    standing.dualityGap = standing.cost > 0 ? std::max(0.0, 1 - dual / standing.cost) : 0;
    standing.violation = std::max(standing.violation, (strongest - lambda) / lambda);
  }
  return standing;
}

std::optional<Ending>
Coder::AgreeToStop(const Goal & goal, const Standing & standing)
{
  struct Votes
  {
    double aborted;
    double late;
  };
  const Votes votes = m_Exchange.Largest(
    Votes{ goal.observer && !goal.observer(standing) ? 1.0 : 0.0, Clock::now() > goal.deadline ? 1.0 : 0.0 });
  if (votes.aborted > 0)
  {
    return Ending::Aborted;
  }
  if (standing.violation <= goal.tolerance)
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
Coder::Descend(float threshold, const Goal & goal, Locks locks)
{
  const Index        reach = m_Atoms->dictionary.Reach();
  std::vector<Entry> entries = m_Refresher->Candidates(m_Penalty);
  const Partition    regions(
    m_Scene.Positions(),
    m_WorkerGrid,
    m_Scene.AtomSize(),
    MapDescent(m_Exchange, m_Scene.Positions(), m_Scene.AtomSize(), entries, m_Penalty, threshold));
  const Box region = regions.Of(m_Exchange.Worker());
  entries = HandOver(m_Exchange, std::move(entries), m_Regions, regions, reach);

  Code code;
  Code changes;
  {
    WorkingSet set(*m_Atoms, m_Penalty, region, entries);
    Border     border(m_Exchange, regions, reach, set, locks, locks == Locks::Hard ? ElectLeader(entries, region) : 0);
    entries = std::vector<Entry>();
    Descent descent(m_Exchange, set, border, region, m_Scene.AtomSize());
    descent.Run(threshold, [&] { return m_Interrupted() || Clock::now() > goal.deadline; });
    m_Tally.moves += descent.Moves();
    m_Tally.refusals += descent.Refusals();
    descent.Harvest(*m_Atoms, code, changes);
  }
  m_Code = IndexCode(HandOver(m_Exchange, std::move(code), regions, m_Regions, reach), Region(), m_Scene.AtomSize());
  m_Exchange.Reduce({});
  m_Refresher->Invalidate(
    IndexCode(HandOver(m_Exchange, std::move(changes), regions, m_Regions, reach), Region(), m_Scene.AtomSize()));
}

/** The worker with the largest step of all, which therefore is sure to be taken. */
int
Coder::ElectLeader(const std::vector<Entry> & entries, const Box & region)
{
  double largest = 0;
  for (const Entry & entry : entries)
  {
    if (region.Contains(entry.corner))
    {
      largest = std::max<double>(largest, m_Penalty.Violation(entry));
    }
  }
  return m_Exchange.Elect(largest);
}

void
Coder::ForEachResidual(const std::function<void(const Box &, Residual &)> & visit) const
{
  constexpr int AtomsAcross = 4;
  const Index   block = PerAxis([&](int axis) { return AtomsAcross * m_Scene.AtomSize()[axis]; });
  Residual      residual;
  for (const Scene::Frame & frame : m_Scene.Frames())
  {
    const Grid grid(Region().Intersection(frame.positions), block);
    for (std::size_t number = 0; number < grid.Count(); ++number)
    {
      residual.Draw(m_Scene, frame, GetDictionary(), m_Code, grid.Block(number).Grown({}, GetDictionary().Reach()));
      visit(grid.Block(number), residual);
    }
  }
}
} // namespace dicodile
