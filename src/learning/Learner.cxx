#include "learning/Learner.h"

#include "learning/FourierHessian.h"
#include "learning/DictionaryStep.h"
#include "learning/Seeding.h"

#include <cmath>
#include <numeric>

namespace dicodile
{
namespace
{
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
  , m_Sampling(options.sample < 1)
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

SolverState
Learner::RunStages()
{
  if (m_Sampling)
  {
    const Scene whole = m_Coder.GetScene();
    m_Coder.SetScene(whole.Cropped(SampleWindows(whole, m_Options.sample, m_Options.seed)));
    const Ending ending = Alternate(m_Options.iterations).ending;
    m_Coder.SetScene(whole);
    if (ending == Ending::Aborted || ending == Ending::TimeLimit)
    {
      return Stop(ending);
    }
    m_Sampling = false;
    m_Costs.clear();
  }
  return Alternate(m_Options.sample < 1 ? 1 : m_Options.iterations);
}

SolverState
Learner::Alternate(int iterations)
{
  const auto left = [&] { return iterations - static_cast<int>(m_Costs.size()); };
  m_State = SolveFor(left() > 0 ? m_Change : 0);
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
    m_Costs.back() = Driver::UserCost(m_Coder, m_State.cost);
    return Stop(Ending::IterationLimit);
  }

  const int planned = m_Options.iterations + (m_Options.sample < 1 ? 1 : 0);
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
    if (m_Exchange.Any(!m_Driver.Report(m_Exchange, m_Coder, m_State, m_Steps, 1.0 * m_Steps / planned)))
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
  CopyShapes(m_Exchange.Broadcast(decides, { m_Shapes.free.values.begin(), m_Shapes.free.values.end() }).data(),
             m_Shapes);
  m_Coder.SetDictionary(m_Shapes.Windowed());
  m_Coder.SetCode({});
  return true;
}

std::optional<Ending>
Learner::Iterate(bool last)
{
  // Smaller gains cannot be told from rounding.
  constexpr double LeastChange = 1e-6;
  const Shapes     shapesBefore = m_Shapes;
  const Code       codeBefore = m_Coder.GetCode().Items();
  ImproveShapes();
  m_Coder.SetDictionary(m_Shapes.Windowed());
  const SolverState next = SolveFor(last ? 0 : m_Change);
  m_Change = 1 - next.cost / m_State.cost;
  m_State = next;

  const bool gained = m_Change > LeastChange;
  if (!gained)
  {
    m_Shapes = shapesBefore;
    m_Coder.SetDictionary(m_Shapes.Windowed());
    m_Coder.SetCode(codeBefore);
  }
  const bool drifted =
    m_Options.centredAtoms && !last && m_Steps < m_Options.iterations / 2 && m_Exchange.Any(Shapes(m_Shapes).Centre());
  const bool settled = !gained || (m_Change < m_Options.costTolerance && !drifted);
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
Learner::ImproveShapes()
{
  m_Coder.ForgetRefresh();
  const bool       byPhi = UsesPhi();
  const Statistics statistics = GatherStatistics(m_Exchange, m_Coder, byPhi);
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
    FourierHessian hessian(m_Shapes.free, statistics);
    StepDictionary(m_Shapes, statistics, [&](const float * along, float * product) { hessian.Apply(along, product); });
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
  CopyShapes(m_Exchange.Broadcast(steps, { m_Shapes.free.values.begin(), m_Shapes.free.values.end() }).data(),
             m_Shapes);
  ReplaceUnused(m_Exchange, m_Coder, GatherUse(m_Exchange, m_Coder), m_Shapes);
}

/** Codes as finely as is worthwhile while an iteration changes the cost by this fraction.
 *
 * A code's excess cost goes with the square of its violation. */
SolverState
Learner::SolveFor(double change)
{
  const double loose = std::min(0.1, 0.5 * std::sqrt(std::max(change, 0.0)));
  return m_Coder.Solve({ std::max(m_Options.tolerance, loose), m_Driver.Deadline() });
}

/** Certifies the code as it stands, which costs nothing if it has just been solved. */
SolverState
Learner::Stop(Ending ending)
{
  SolverState reached = m_Coder.Solve({ INFINITY });
  reached.ending = ending;
  reached.refreshes = m_Sampling ? 0 : static_cast<int>(m_Costs.size());
  return reached;
}

std::vector<double>
Learner::State() const
{
  if (m_Options.checkpoint.empty())
  {
    return {};
  }
  std::vector<double> state{ m_Sampling ? 1.0 : 0.0, m_Change, 1.0 * m_Steps };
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
    (state[0] == 0 || m_Options.sample < 1) && std::isfinite(state[1]) && state[2] >= 0 &&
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
  m_Sampling = state[0] != 0;
  m_Change = state[1];
  m_Steps = static_cast<int>(state[2]);
  CopyShapes(&state[3], m_Shapes);
  m_Costs.assign(state.data() + costsStart, state.data() + state.size());
  m_Coder.SetDictionary(m_Shapes.Windowed());
}
} // namespace dicodile
