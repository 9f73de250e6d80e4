#include "coding/descent/Descent.h"

#include <cmath>
#include <utility>

namespace dicodile
{
namespace
{
/** Eight packets: a move wakes few entries that it did not touch, and choosing among them is one short vector loop. */
constexpr int CellLength = 64;
/** Wide enough that most moves stay clear of other districts, and narrow enough that its rows fit their store. */
constexpr int AtomsAcrossDistrict = 6;
/** Only a bound, so that late messages or rounding cannot keep a descent going for ever. */
constexpr int MovesPerEntry = 200;
/** In the unit of WorkingSet::Work; about a tenth of a millisecond. More would leave the neighbours' betas stale. */
constexpr std::int64_t WorkPerTrade = 400000;
/** Of the best offer. At 1 each move would need a pass over the district; at 0 the descent would not be greedy. */
constexpr float Greed = 0.5F;
/** On raw image patches, 1.5 left half the excess cost of 1 after as many moves. */
constexpr float OverRelaxation = 1.5F;
} // namespace

Descent::Descent(WorkingSet & set, Border & border, const Box & region, const Index & atomSize)
  : m_Set(set)
  , m_Border(border)
  , m_Stale(DivideUp(set.OwnEnd(), CellLength), 1)
  , m_FirstMasses(set.Coordinates().mass, set.Coordinates().mass + set.OwnEnd())
{
  const Grid grid(region, PerAxis([&](int axis) { return AtomsAcrossDistrict * atomSize[axis]; }));
  m_Districts.resize(grid.Count());
  for (int first = 0; first < set.OwnEnd(); first += CellLength)
  {
    const auto district = static_cast<int>(grid.BlockOf(set.Corner(first)));
    m_Districts[district].cells.push_back(static_cast<int>(m_Cells.size()));
    m_Cells.push_back({ district, MovesPerEntry * CellLength });
  }
}

void
Descent::Run(float threshold, std::function<bool()> mustStop)
{
  m_Threshold = threshold;
  m_MustStop = std::move(mustStop);
  for (;; RetryLocked())
  {
    // A sweep that moves nothing is a step of its own, in which this worker waits for news.
    if (!Sweep() && !Trade())
    {
      return;
    }
  }
}

/** Returns whether anything changed, so that a further sweep may find work. */
bool
Descent::Sweep()
{
  const std::int64_t before = m_Moves;
  for (District & district : m_Districts)
  {
    if (district.unsettled)
    {
      Settle(district);
    }
  }
  return m_Moves > before;
}

void
Descent::Settle(District & district)
{
  // Each pass takes only offers near the best of the pass before: small steps made early would be undone.
  for (float level = INFINITY; !m_Stopped;)
  {
    float best = 0;
    for (const int cell : district.cells)
    {
      if (m_Stale[cell] != 0)
      {
        Select(cell);
      }
      best = std::max(best, m_Cells[cell].offerSize);
      if (m_Cells[cell].offerSize >= level)
      {
        Take(cell);
      }
    }
    if (best == 0)
    {
      break;
    }
    level = std::max(m_Threshold, Greed * best);
  }
  district.unsettled = false;
}

void
Descent::Select(int cell)
{
  const loops::Coordinates coordinates = m_Set.Coordinates();
  Cell &                   state = m_Cells[cell];
  const int                first = cell * CellLength;
  state.offer =
    state.allowance > 0
      ? loops::SelectLargestStep(coordinates, { first, std::min(first + CellLength, m_Set.OwnEnd()) }, m_Threshold)
      : -1;
  state.offerSize = state.offer < 0 ? 0 : std::abs(coordinates.Step(state.offer));
  m_Stale[cell] = 0;
}

void
Descent::Take(int cell)
{
  Cell &    state = m_Cells[cell];
  const int entry = state.offer;
  if (m_Border.HasNeighbours() && !m_Border.Permits(m_Set.Corner(entry), state.offerSize))
  {
    state.offerSize = 0;
    m_Locked.push_back(cell);
    ++m_Refusals;
    return;
  }

  const loops::Coordinates coordinates = m_Set.Coordinates();
  const float              before = coordinates.mass[entry];
  const float              best = coordinates.Best(entry);
  // Neighbouring atoms are much alike and will take back part of the step, so go further, though never past zero.
  const float beyond = before + OverRelaxation * (best - before);
  const float mass = best == 0 ? best : std::signbit(beyond) == std::signbit(best) ? beyond : 0;
  Touch(m_Set.Move(entry, mass));
  m_Border.Announce(entry, mass - before, mass);
  --state.allowance;
  ++m_Moves;
  if (m_Set.Work() >= m_NextTrade)
  {
    m_Stopped = m_MustStop();
    // Locked offers wait for the sweep's end. Retried at every message, most would only be refused again.
    Trade();
  }
}

void
Descent::Touch(const loops::Runs & runs)
{
  const int ownEnd = m_Set.OwnEnd();
  for (const loops::Run run : runs)
  {
    if (run.first < ownEnd)
    {
      for (int cell = run.first / CellLength; cell <= (run.end - 1) / CellLength; ++cell)
      {
        Wake(cell);
      }
    }
  }
}

void
Descent::Wake(int cell)
{
  m_Stale[cell] = 1;
  m_Districts[m_Cells[cell].district].unsettled = true;
}

bool
Descent::Trade()
{
  m_NextTrade = m_Set.Work() + WorkPerTrade;
  return m_Border.Trade(std::exchange(m_MovesTraded, m_Moves) < m_Moves,
                        [this](const loops::Runs & runs) { Touch(runs); });
}

void
Descent::RetryLocked()
{
  for (const int cell : m_Locked)
  {
    Wake(cell);
  }
  m_Locked.clear();
}

std::vector<Settled>
Descent::Harvest(const AtomTables & atoms) const
{
  const float *        masses = m_Set.Coordinates().mass;
  std::vector<Settled> settled;
  for (int entry = 0; entry < m_Set.OwnEnd(); ++entry)
  {
    if (masses[entry] != 0 || m_FirstMasses[entry] != 0)
    {
      const int   atom = m_Set.Atom(entry);
      const float factor = atoms.inverseEnergies[atom];
      settled.push_back(
        { m_Set.Corner(entry), atom, masses[entry] * factor, (masses[entry] - m_FirstMasses[entry]) * factor });
    }
  }
  return settled;
}
} // namespace dicodile
