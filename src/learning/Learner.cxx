#include "learning/Learner.h"

#include "learning/DictionaryStep.h"
#include "learning/Seeding.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace dicodile
{
namespace
{
/** Smaller gains cannot be told from rounding. */
constexpr double LeastChange = 1e-6;

/** The momentum after n iterations is n / (n + 1), up to this. From 0.8 to 0.9, learning took as long. */
constexpr float MostMomentum = 0.85F;
/** The violation of the first code, whose atoms are about to change much, if so many iterations can make up for it. */
constexpr double FirstTolerance = 0.5;
constexpr int    IterationsToMakeUp = 5;

/** For each atom, the first sample holds this many of the activations that one descent finds, which are about a tenth
 * of all. On a mosaic of photographs, atoms from a sample with a fifth as many fitted the rest little better than
 * patches did. */
constexpr double ActivationsPerAtom = 150;
/** Larger samples saved less there than it cost to start the code anew. */
constexpr double LargestSample = 0.125;
constexpr double SampleGrowth = 4;

std::vector<double>
Identity(const LearningOptions & options)
{
  std::vector<double> identity =
    options.initialDictionary
      ? Checkpointer::Identify(*options.initialDictionary)
      : std::vector<double>{ 1.0 * options.CountAtoms(), options.start == Start::Noise ? -1.0 : -2.0 };
  identity.insert(identity.end(),
                  { 1.0 * Checksum(Pack(std::vector{ options.seed })), options.window ? 1.0 : 0.0, options.sample });
  const bool grows = options.initialDictionary && options.CountAtoms() > options.initialDictionary->atoms;
  if (grows || options.zeroMeanAtoms || options.nonNegativeAtoms || options.rankOneAtoms)
  {
    identity.insert(identity.end(),
                    { 1.0 * options.CountAtoms(),
                      options.zeroMeanAtoms ? 1.0 : 0.0,
                      options.nonNegativeAtoms ? 1.0 : 0.0,
                      options.rankOneAtoms ? 1.0 : 0.0 });
  }
  if (options.centredAtoms)
  {
    identity.push_back(-3.0);
  }
  return identity;
}

void
CopyShapes(const double * values, Shapes & shapes)
{
  std::transform(values, values + shapes.free.values.size(), shapes.free.values.begin(), [](double value) {
    return static_cast<float>(value);
  });
}
} // namespace

Learner::Learner(Driver & driver, Exchange & exchange, Coder & coder, const LearningOptions & options)
  : m_Driver(driver)
  , m_Exchange(exchange)
  , m_Coder(coder)
  , m_Options(options)
  , m_Checkpoint(exchange, coder, options, Identity(options))
  , m_Shapes(FirstShapes(exchange, coder, options))
  , m_Sample(options.sample)
{
  m_Coder.SetDictionary(m_Shapes.Windowed());
}

SolverState
Learner::Run()
{
  m_Driver.ChoosePenalty(m_Exchange, m_Coder);
  m_Checkpoint.Resume([this](const std::vector<double> & state) { Restore(state); });
  return m_Checkpoint.SaveAfter([this] { return RunStages(); }, [this] { return State(); });
}

/** A large image with many activations is first learned from a part of it. */
void
Learner::ChooseSample()
{
  const double least = LeastSample(m_Coder.GetScene(), m_Shapes.free.atoms);
  if (least <= LargestSample)
  {
    const auto activations = static_cast<double>(m_Coder.Advance(RuleFor(1), Scope::Likely).activations);
    if (const double sample = std::max(least, ActivationsPerAtom * m_Shapes.free.atoms / (activations + 1));
        sample <= LargestSample)
    {
      m_Sample = sample;
    }
  }
}

SolverState
Learner::RunStages()
{
  const bool isGiven = m_Options.sample < 1;
  if (!isGiven && m_Steps == 0 && m_Sample == 1)
  {
    ChooseSample();
  }
  const Scene whole = m_Coder.GetScene();
  while (m_Sample < 1)
  {
    m_Coder.SetScene(whole.Cropped(SampleWindows(whole, m_Sample, m_Options.seed)));
    const Ending ending = Alternate(m_Options.iterations).ending;
    const bool   isOver = ending == Ending::Aborted || ending == Ending::TimeLimit;
    const bool   isLast = isGiven || SampleGrowth * m_Sample > LargestSample;
    if (isLast || isOver)
    {
      m_Coder.SetScene(whole);
    }
    if (isOver)
    {
      return Stop(ending);
    }
    m_Sample = isLast ? 1 : SampleGrowth * m_Sample;
    m_Costs.clear();
    m_Run = 0;
  }
  return Alternate(isGiven ? 1 : m_Options.iterations);
}

SolverState
Learner::Alternate(int iterations)
{
  const auto   left = [&] { return iterations - static_cast<int>(m_Costs.size()); };
  StoppingRule first = RuleFor(left() > 0 ? m_Change : 0);
  if (m_Costs.empty() && iterations >= IterationsToMakeUp)
  {
    first.tolerance = std::max(first.tolerance, FirstTolerance);
  }
  m_State = m_Coder.Solve(first);
  if (m_State.activations == 0)
  {
    m_State = SolveFor(0);
  }
  if (m_State.activations == 0 || m_State.ending == Ending::TimeLimit)
  {
    return Stop(m_State.ending);
  }
  if (left() <= 0)
  {
    return Stop(Ending::IterationLimit);
  }

  // For the progress. What follows a sample that was chosen here is taken to be as long again.
  double planned = m_Steps + left() + (m_Sample < 1 ? iterations : 0);
  if (m_Options.sample < 1)
  {
    planned = m_Options.iterations + 1;
  }
  for (;;)
  {
    // The last iterations are left to mend what a move cuts off.
    if (m_Options.centredAtoms && left() > iterations / 5 && Centre())
    {
      m_State = SolveFor(m_Change);
    }
    const std::optional<Ending> ending = Iterate(left() == 1);
    ++m_Steps;
    m_Checkpoint.SaveIfDue(State());
    if (m_Exchange.Any(!m_Driver.Report(m_Exchange, m_Coder, m_State, m_Steps, m_Steps / planned)))
    {
      return Stop(Ending::Aborted);
    }
    if (ending)
    {
      return Stop(*ending);
    }
  }
}

/** Returns whether any pattern was moved, which clears the code. */
bool
Learner::Centre()
{
  // One worker decides for all: ranks on different CPUs would round differently.
  const bool decides = m_Exchange.Worker() == 0;
  if (!m_Exchange.Any(decides && m_Shapes.Centre()))
  {
    return false;
  }
  ShareShapes();
  m_Coder.SetDictionary(m_Shapes.Windowed());
  m_Coder.SetCode({});
  m_Run = 0;
  return true;
}

std::optional<Ending>
Learner::Iterate(bool last)
{
  const Shapes shapesBefore = m_Shapes;
  const Code   codeBefore = m_Coder.GetCode().Items();
  const auto   gains = [&](const SolverState & state) { return state.cost < m_State.cost * (1 - LeastChange); };
  const auto   undo = [&] {
    m_Shapes = shapesBefore;
    m_Coder.SetDictionary(m_Shapes.Windowed());
    m_Coder.SetCode(codeBefore);
  };
  // A small gain ends the run only if the momentum is not to blame.
  bool        hadMomentum = m_Run > 0;
  SolverState next = Step(true, last);
  if (!gains(next))
  {
    undo();
    hadMomentum = false;
    next = Step(false, last);
  }
  const bool gained = gains(next);
  m_Change = 1 - next.cost / m_State.cost;
  m_State = next;
  if (!gained)
  {
    undo();
  }
  const bool drifted =
    m_Options.centredAtoms && !last && m_Steps < m_Options.iterations / 2 && m_Exchange.Any(Shapes(m_Shapes).Centre());
  const bool settled = !gained || (m_Change < m_Options.costTolerance && !drifted && !hadMomentum);
  if (m_Change < m_Options.costTolerance)
  {
    m_Run = 0;
  }
  if (settled)
  {
    m_State = SolveFor(0);
  }
  if (gained || m_Costs.empty())
  {
    m_Costs.push_back(0);
  }
  m_Costs.back() = Driver::UserCost(m_Coder, m_State.cost);

  if (next.ending == Ending::TimeLimit || m_State.ending == Ending::TimeLimit)
  {
    return Ending::TimeLimit;
  }
  if (settled || last)
  {
    return m_State.ending != Ending::Converged || settled ? m_State.ending : Ending::IterationLimit;
  }
  return m_Exchange.Any(Clock::now() > m_Driver.Deadline()) ? std::optional(Ending::TimeLimit) : std::nullopt;
}

/** Steps the shapes and codes with them. A plain step cannot raise the cost. A bold one usually gains several times as
 * much: it steps the values and the shapes once more, which needs no transform, and then adds momentum. */
SolverState
Learner::Step(bool isBold, bool last)
{
  {
    const bool                    byPhi = UsesPhi();
    std::optional<FourierHessian> hessian;
    ImproveShapes(byPhi, hessian, true);
    if (isBold)
    {
      m_Coder.SetDictionary(m_Shapes.Windowed());
      m_Coder.Advance(RuleFor(m_Change), Scope::Support);
      ImproveShapes(byPhi, hessian, false);
    }
  }
  m_Run = isBold ? m_Run + 1 : 1;
  const Dictionary former = std::exchange(m_Stepped, m_Shapes.free);
  if (const auto run = static_cast<float>(m_Run - 1); run > 0)
  {
    m_Shapes.Extrapolate(former, std::min(MostMomentum, run / (run + 1)));
    ShareShapes();
  }
  const std::vector<double> use = GatherUse(m_Exchange, m_Coder);
  ReplaceUnused(m_Exchange, m_Coder, use, m_Shapes);
  for (int atom = 0; atom < m_Stepped.atoms; ++atom)
  {
    // A replaced atom has no past to take momentum from.
    if (use[atom] == 0)
    {
      std::copy(m_Shapes.free.Atom(atom), m_Shapes.free.Atom(atom + 1), m_Stepped.Atom(atom));
    }
  }
  m_Coder.SetDictionary(m_Shapes.Windowed());
  if (last || !isBold)
  {
    return SolveFor(last ? 0 : m_Change);
  }
  return m_Coder.Advance(RuleFor(m_Change), Scope::Likely);
}

/** Phi knows nothing of the precisions, which could make it a very loose bound. Otherwise the quicker way is taken. */
bool
Learner::UsesPhi() const
{
  // In multiplications, for one product with the Hessian. Phi's are on one worker, and wait for memory.
  constexpr double   MostPhiBytes = 128e6;
  const Dictionary & atoms = m_Shapes.free;
  const auto         shifts = static_cast<double>(Volume(Fourier::GoodSize(Statistics::Shifts(atoms).Size())));
  const double       byPhi = 8.0 * atoms.atoms * (atoms.atoms + 20) * shifts * DivideUp(atoms.channels, 2);
  const double       directly =
    4.0 * static_cast<double>(m_State.activations) * static_cast<double>(atoms.ValuesPerAtom()) / m_Exchange.Workers() +
    40.0 * static_cast<double>(atoms.values.size());
  // Each thread has its own sums, and they are copied on their way.
  const Budget & budget = m_Coder.GetBudget();
  const double   room = 0.6 * budget.bytes - Budget::BytesPerActivation / 2 * static_cast<double>(m_State.activations) *
                                             budget.threads / m_Exchange.Workers();
  const double pairs = shifts * atoms.atoms * atoms.atoms;
  return !m_Coder.GetScene().HasPrecisions() && byPhi < directly && 12 * pairs < MostPhiBytes &&
         (16 + 4 * budget.threads) * pairs < room;
}

void
Learner::ImproveShapes(bool byPhi, std::optional<FourierHessian> & hessian, bool isFirst)
{
  m_Coder.ForgetRefresh();
  const Statistics statistics = GatherStatistics(m_Exchange, m_Coder, byPhi && isFirst);
  // One worker steps for all: ranks on different CPUs would round differently. The others only serve it.
  const bool steps = m_Exchange.Worker() == 0;
  Dictionary direction = m_Shapes.free;
  const auto multiplyTogether = [&] {
    const std::vector<double> values =
      m_Exchange.Broadcast(steps, { direction.values.begin(), direction.values.end() });
    std::copy(values.begin(), values.end(), direction.values.begin());
    return HessianProductFromCode(m_Exchange, m_Coder, direction);
  };
  if (steps && byPhi)
  {
    if (isFirst)
    {
      hessian.emplace(m_Shapes.free, statistics);
    }
    StepDictionary(m_Shapes, statistics, [&](const float * along, float * product) { hessian->Apply(along, product); });
  }
  else if (steps)
  {
    StepDictionary(m_Shapes, statistics, [&](const float * along, float * product) {
      m_Exchange.Any(true);
      std::copy_n(along, direction.values.size(), direction.values.begin());
      const std::vector<double> hessianProduct = multiplyTogether();
      std::copy(hessianProduct.begin(), hessianProduct.end(), product);
    });
  }
  while (m_Exchange.Any(false))
  {
    multiplyTogether();
  }
  ShareShapes();
}

/** Gives every worker the first one's shapes: ranks on different CPUs would round differently. */
void
Learner::ShareShapes()
{
  CopyShapes(
    m_Exchange.Broadcast(m_Exchange.Worker() == 0, { m_Shapes.free.values.begin(), m_Shapes.free.values.end() }).data(),
    m_Shapes);
}

/** Codes as finely as is worthwhile while an iteration changes the cost by this fraction.
 *
 * A code's excess cost goes with the square of its violation. */
StoppingRule
Learner::RuleFor(double change) const
{
  const double loose = std::min(0.1, 0.5 * std::sqrt(std::max(change, 0.0)));
  return { std::max(m_Options.tolerance, loose), m_Driver.Deadline() };
}

SolverState
Learner::SolveFor(double change)
{
  return m_Coder.Solve(RuleFor(change));
}

/** Certifies the code as it stands, which costs nothing if it has just been solved. */
SolverState
Learner::Stop(Ending ending)
{
  SolverState reached = m_Coder.Solve({ INFINITY });
  reached.ending = ending;
  if (m_Sample == 1 && !m_Costs.empty())
  {
    m_Costs.back() = Driver::UserCost(m_Coder, reached.cost);
  }
  reached.refreshes = m_Sample < 1 ? 0 : static_cast<int>(m_Costs.size());
  return reached;
}

std::vector<double>
Learner::State() const
{
  if (m_Options.checkpoint.empty())
  {
    return {};
  }
  std::vector<double> state{ m_Sample == 1 ? 0 : m_Options.sample < 1 ? 1 : m_Sample, m_Change, 1.0 * m_Steps };
  state.insert(state.end(), m_Shapes.free.values.begin(), m_Shapes.free.values.end());
  state.insert(state.end(), m_Costs.begin(), m_Costs.end());
  return state;
}

void
Learner::Restore(const std::vector<double> & state)
{
  const std::size_t costsStart = 3 + m_Shapes.free.values.size();
  m_Checkpoint.Require(state.size() >= costsStart, "it lacks the atoms");
  // A cost may be infinite: in the user's unit it overflows for pixels above 1e154.
  m_Checkpoint.Require(
    state[0] >= 0 && (state[0] <= LargestSample || m_Options.sample < 1) && std::isfinite(state[1]) && state[2] >= 0 &&
      state[2] < std::numeric_limits<int>::max() &&
      std::all_of(
        state.data() + costsStart, state.data() + state.size(), [](double cost) { return cost >= 0; }),
    "it holds an impossible history");
  for (std::size_t first = 3, length = m_Shapes.free.ValuesPerAtom(); first < costsStart; first += length)
  {
    constexpr double RoundedOne = 1.001;
    const double *   shape = &state[first];
    m_Checkpoint.Require(std::inner_product(shape, shape + length, shape, 0.0) < RoundedOne,
                         "it holds an impossible atom");
  }
  m_Sample = state[0] == 0 ? 1 : m_Options.sample < 1 ? m_Options.sample : state[0];
  m_Change = state[1];
  m_Steps = static_cast<int>(state[2]);
  CopyShapes(&state[3], m_Shapes);
  m_Costs.assign(state.data() + costsStart, state.data() + state.size());
  m_Coder.SetDictionary(m_Shapes.Windowed());
}
} // namespace dicodile
