// One round's descent: its regions and their windows.
#include "coding/Coder.h"

#include "coding/descent/Precisions.h"
#include "coding/descent/ProximalGradient.h"
#include "coding/descent/Sweeper.h"
#include "exchange/Handover.h"

namespace dicodile
{
namespace
{
/** Borders take this many places in turn, so that in one round or another every point is clear of all of them. */
constexpr int Shifts = MaximumAxes + 1;
} // namespace

/** A border through a cluster keeps it from being solved as one. So after slow rounds the regions are several atoms
 * wide, and their borders wander. */
Partition
Coder::Cut(WorkMap map, int slowRounds, const Index & shift) const
{
  const Index & atom = m_Scene.AtomSize();
  if (slowRounds < SlowRoundsAllowed)
  {
    return { m_Scene.Positions(), m_WorkerGrid, atom, std::move(map), shift };
  }
  const int   atoms = std::min(2 * slowRounds, 12);
  const Index room = PerAxis(
    [&](int axis) { return std::clamp(m_Scene.Positions().Size()[axis] / atom[axis] / atoms, 1, m_WorkerGrid[axis]); });
  return { m_Scene.Positions(), room, atom, std::move(map), PerAxis([&](int axis) {
             return (slowRounds % 3 - 1) * atoms * atom[axis] / 3;
           }) };
}

std::optional<Index>
Coder::ChooseWindow(const WorkEstimate & estimate, const Box & region, Method method)
{
  if (!m_Budget.IsBounded())
  {
    return {};
  }
  // A quarter is left for the table's rows.
  const double  room = 0.75 * m_Budget.Descent();
  const Index & atom = m_Scene.AtomSize();
  const double  buffer = method == Method::Table ? 0 : (m_Scene.IsUniform() ? 4.0 : 8.0) * m_Scene.Channels();
  const double  perPosition = buffer + 40 / std::max(4.0, static_cast<double>(Volume(atom)));
  const auto    bytesOf = [&](const Index & size, double entries) {
    return static_cast<double>(Volume(Add(size, Subtract(atom, Ones)))) * perPosition +
           entries * Budget::BytesPerWorkingEntry;
  };
  if (!m_Exchange.Any(!region.Empty() && bytesOf(region.Size(), estimate.EntriesNear(region)) > room))
  {
    return {};
  }
  const double all = estimate.EntriesNear(m_Scene.Positions());
  const double density = estimate.PeakDensity();
  Index        side{};
  for (double atoms = Budget::LeastAtomsAcrossWindow;; atoms = std::ceil(1.1 * atoms))
  {
    const Index next = PerAxis([&](int axis) {
      return static_cast<int>(std::min<double>(atoms * atom[axis], m_Scene.Positions().Size()[axis]));
    });
    if (side != Index{} &&
        (next == side || bytesOf(next, std::min(all, density * static_cast<double>(Volume(next)))) > room))
    {
      return side;
    }
    side = next;
  }
}

Code
Coder::Descend(Round & round)
{
  const Index &      atom = m_Scene.AtomSize();
  const Index        reach = m_Atoms->dictionary.Reach();
  const WorkEstimate estimate(m_Exchange, m_Scene.Positions(), atom, *m_Refresher, m_Penalty, round.threshold);
  round.method = round.stopping.method.value_or(ChooseMethod(estimate, round));
  Code code;
  if (round.method == Method::Gradient)
  {
    Collect(DescendByGradient(round), m_Regions, code);
    if (m_Budget.IsBounded())
    {
      RequireRoomFor(code.size(), 1);
    }
    return code;
  }
  Partition                  regions = Cut(estimate.Map(round.method == Method::Table), round.slowRounds);
  const std::optional<Index> side = ChooseWindow(estimate, regions.Of(m_Exchange.Worker()), round.method);
  const int                  turn = side ? m_WindowedRounds++ % Shifts : 0;
  if (side)
  {
    // Windows are of one size, so regions of one size keep the workers in step.
    regions = Cut(WorkMap::Blank(m_Scene.Positions(), atom), round.slowRounds, PerAxis([&](int axis) {
                    return (2 * turn + 1 - Shifts) * atom[axis];
                  }));
  }
  const Index size = side.value_or(m_Scene.Positions().Size());
  Windows     windows(regions, size, PerAxis([&](int axis) { return size[axis] / Shifts * turn; }));
  const auto  count =
    static_cast<std::size_t>(side ? m_Exchange.Largest(static_cast<double>(windows.CountFor(m_Exchange.Worker()))) : 1);

  Code steps;
  for (std::size_t number = 0; number < count; ++number)
  {
    windows.Select(number);
    std::vector<CoordinateChange> reached = DescendOn(windows, round, steps);
    if (count > 1)
    {
      const Index inwards = Subtract({}, Add(reach, reach));
      const Box   secluded = windows.Of(m_Exchange.Worker()).Grown(inwards, inwards);
      Code        own;
      for (const CoordinateChange & one : reached)
      {
        if (one.step != 0 && !secluded.Contains(one.corner))
        {
          own.push_back({ one.corner, one.atom, one.step });
        }
      }
      own = HandOver(m_Exchange, std::move(own), regions, regions, Add(reach, reach));
      steps.insert(steps.end(), own.begin(), own.end());
      m_Exchange.Reduce({});
    }
    Collect(std::move(reached), windows, code);
    if (m_Budget.IsBounded())
    {
      RequireRoomFor(code.size(), static_cast<double>(number + 1) / static_cast<double>(count));
    }
  }
  return code;
}

void
Coder::Collect(std::vector<CoordinateChange> reached, const Regions & from, Code & code)
{
  Code changes;
  changes.reserve(reached.size());
  for (const auto & [corner, atom, value, step] :
       HandOver(m_Exchange, std::move(reached), from, m_Regions, m_Atoms->dictionary.Reach()))
  {
    if (value != 0)
    {
      code.push_back({ corner, atom, value });
    }
    if (step != 0)
    {
      changes.push_back({ corner, atom, step });
    }
  }
  m_Refresher->Invalidate(IndexCode(changes, Region(), m_Scene.AtomSize()));
}

std::vector<CoordinateChange>
Coder::DescendByGradient(const Round & round)
{
  const Dictionary &            dictionary = m_Atoms->dictionary;
  std::vector<CoordinateChange> changes;
  for (const Scene::Frame & frame : m_Scene.Frames())
  {
    // A strip along each border stays as it is, so that no two workers' moves meet. Later rounds mend it.
    const Box own = frame.positions.Intersection(Region());
    const Box free = own.Grown({}, PerAxis([&](int axis) {
                                 return own.upper[axis] < frame.positions.upper[axis] ? -dictionary.Reach()[axis] : 0;
                               }));
    m_Code.ForEachIn(own, [&](const ScaledActivation & activation) {
      if (!free.Contains(activation.corner))
      {
        changes.push_back({ activation.corner, activation.atom, activation.value, 0 });
      }
    });
    if (free.Empty())
    {
      continue;
    }
    Residual residual;
    residual.Draw(m_Scene, frame, dictionary, m_Code, free.Grown({}, dictionary.Reach()));
    std::vector<float> precisions(m_Scene.IsUniform() ? 0 : residual.Extent().Count() * dictionary.channels);
    if (!precisions.empty())
    {
      m_Scene.ReadPrecisions(frame, residual.Extent(), precisions.data());
    }
    ProximalGradient gradient(*m_Atoms, m_Penalty, free, m_Code, residual, precisions);
    m_Counts.gradientSteps +=
      gradient.Run(round.finalThreshold, [&] { return m_Interrupted() || Clock::now() > round.stopping.deadline; });
    gradient.ListChanges(changes);
  }
  return changes;
}

std::vector<CoordinateChange>
Coder::DescendOn(const Windows & windows, const Round & round, const Code & steps)
{
  const Index        reach = m_Atoms->dictionary.Reach();
  const Box          window = windows.Of(m_Exchange.Worker());
  const auto         mustStop = [&] { return m_Interrupted() || Clock::now() > round.stopping.deadline; };
  std::vector<Entry> entries = HandOver(m_Exchange,
                                        m_Refresher->Candidates(m_Code, m_Penalty, windows),
                                        m_Regions,
                                        windows,
                                        round.method == Method::Table ? reach : Index{});
  const Box          near = Near(window, Add(reach, reach));
  Code               nearSteps;
  std::copy_if(steps.begin(), steps.end(), std::back_inserter(nearSteps), [&](const ScaledActivation & step) {
    return near.Contains(step.corner);
  });
  if (round.method == Method::Table)
  {
    WorkingSet set(*m_Atoms, m_Penalty, window, entries, m_Budget.Descent() / 4);
    Border     border(
      m_Exchange, windows, reach, set, round.locks, round.locks == Locks::Hard ? ElectLeader(entries, window) : 0);
    entries = std::vector<Entry>();
    for (const auto & [corner, atom, step] : nearSteps)
    {
      set.FollowOutsider(corner, atom, step * m_Atoms->energies[atom]);
    }
    Descent descent(set, border, window, m_Scene.AtomSize());
    descent.Run(round.threshold, mustStop);
    m_Counts.moves += descent.Moves();
    m_IsStuck = m_IsStuck || descent.IsStuck();
    m_Counts.refusals += descent.Refusals();
    return descent.Changes(*m_Atoms);
  }
  Sweeper sweeper(m_Exchange, *m_Atoms, m_Penalty, windows, entries);
  entries = std::vector<Entry>();
  if (!m_Scene.IsUniform())
  {
    m_Exchange.Reduce({});
    FetchPrecisions(m_Exchange, m_Scene, m_Regions, windows, sweeper.Covered(), sweeper.MakePrecisions());
  }
  std::for_each(nearSteps.begin(), nearSteps.end(), [&](const ScaledActivation & step) { sweeper.Follow(step); });
  sweeper.Run(round.threshold, mustStop);
  m_Counts.moves += sweeper.Visits();
  return sweeper.Changes();
}

void
Coder::MakeRoomFor(std::size_t activations)
{
  m_Refresher->Limit(m_Budget.Code(m_Atoms->spectra.Bytes() + m_Atoms->gram.Bytes()) / m_Budget.threads -
                     Budget::BytesPerActivation * static_cast<double>(activations));
}

void
Coder::RequireRoomFor(std::size_t activations, double done)
{
  const double room = m_Budget.Code(m_Atoms->spectra.Bytes() + m_Atoms->gram.Bytes());
  struct
  {
    double activations;
  } sums{ static_cast<double>(activations) };
  struct
  {
    double activations;
    double lackOfRoom;
    double interrupted;
  } maxima{ sums.activations, -room, m_Interrupted() ? 1.0 : 0.0 };
  m_Exchange.Reduce(sums, maxima);
  if (maxima.interrupted > 0)
  {
    throw Interrupted();
  }
  const double bytes = Budget::BytesPerActivation * std::min(sums.activations, m_Budget.threads * maxima.activations);
  if (bytes + maxima.lackOfRoom > 0)
  {
    // Of a larger budget, the code would get at least half.
    throw OverBudget("the code outgrows the memory budget of " + FormatBytes(m_Budget.budget) +
                     ": the job needs at least " +
                     FormatBytes(m_Budget.budget + 2 * (bytes / done + maxima.lackOfRoom)) + " for the " +
                     std::to_string(std::llround(sums.activations / done)) +
                     " activations in sight, and more as they grow; raise the budget or lambda");
  }
  MakeRoomFor(std::max(activations, m_Code.Items().size()));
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
      largest = std::max<double>(largest, m_Penalty.Violation(entry, m_Atoms->energies[entry.atom]));
    }
  }
  return m_Exchange.Elect(largest);
}
} // namespace dicodile
