#include "coding/descent/Descent.h"

#include <cmath>
#include <utility>

namespace dicodile
{
namespace
{
/** Four packets: a move wakes few entries that it did not touch, and choosing among them is one short vector loop. */
constexpr int SegmentLength = loops::LongestSegment;
/** Wide enough that most moves stay clear of other blocks, and narrow enough that its rows fit their store. */
constexpr int AtomsAcrossBlock = 6;
/** Only a bound, so that late messages or rounding cannot keep a descent going for ever. */
constexpr int MovesPerEntry = 200;
/** In the unit of WorkingSet::Work; about a tenth of a millisecond. More would leave the neighbours' betas stale. */
constexpr std::int64_t WorkPerTrade = 400000;
/** Of the best offer. At 1 each move would need a pass over the block; at 0 the descent would not be greedy. */
constexpr float Greed = 0.7F;
/** The more moves an entry has needed, the more alike its neighbours are, and the further each goes. Of the values
 * tried, these took the fewest moves on raw patches, an electrocardiogram and crowded stars together. */
constexpr float FirstRelaxation = 1.4F;
constexpr float RelaxationGrowth = 0.03F;
constexpr float MostRelaxation = 1.9F;
} // namespace

Descent::Descent(WorkingSet & set, Border & border, const Box & region, const Index & atomSize)
  : m_Set(set)
  , m_Border(border)
  , m_Stale(DivideUp(set.OwnEnd(), SegmentLength), 1)
  , m_FirstScaledValues(set.Coordinates().scaledValue, set.Coordinates().scaledValue + set.OwnEnd())
{
  const Grid grid(region, PerAxis([&](int axis) { return AtomsAcrossBlock * atomSize[axis]; }));
  m_Blocks.resize(grid.Count());
  for (int first = 0; first < set.OwnEnd(); first += SegmentLength)
  {
    const auto block = static_cast<int>(grid.BlockOf(set.Corner(first)));
    m_Blocks[block].segments.push_back(static_cast<int>(m_Segments.size()));
    m_Segments.push_back({ block, MovesPerEntry * SegmentLength });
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
  for (Block & block : m_Blocks)
  {
    if (block.unsettled)
    {
      Settle(block);
    }
  }
  return m_Moves > before;
}

void
Descent::Settle(Block & block)
{
  // Each pass takes only offers near the best of the pass before: small steps made early would be undone.
  for (float level = INFINITY; !m_Stopped;)
  {
    float best = 0;
    for (const int segment : block.segments)
    {
      if (m_Stale[segment] != 0)
      {
        Select(segment);
      }
      best = std::max(best, m_Segments[segment].offerSize);
      if (m_Segments[segment].offerSize >= level)
      {
        Take(segment);
      }
    }
    if (best == 0)
    {
      break;
    }
    if (std::isinf(level))
    {
      for (const int segment : block.segments)
      {
        m_Set.Prefetch({ segment * SegmentLength, std::min((segment + 1) * SegmentLength, m_Set.OwnEnd()) });
      }
    }
    level = std::max(m_Threshold, Greed * best);
  }
  block.unsettled = false;
}

inline void
Descent::Select(int segment)
{
  const loops::PackedCoordinates coordinates = m_Set.Coordinates();
  Segment &                      state = m_Segments[segment];
  const int                      first = segment * SegmentLength;
  state.offer =
    state.allowance > 0
      ? loops::SelectLargestStep(coordinates, { first, std::min(first + SegmentLength, m_Set.OwnEnd()) }, m_Threshold)
      : -1;
  state.offerSize = state.offer < 0 ? 0 : std::abs(coordinates.Step(state.offer));
  m_Stale[segment] = 0;
}

void
Descent::Take(int segment)
{
  Segment & state = m_Segments[segment];
  const int entry = state.offer;
  if (m_Border.HasNeighbours() && !m_Border.Permits(m_Set.Corner(entry), state.offerSize))
  {
    state.offerSize = 0;
    m_Locked.push_back(segment);
    ++m_Refusals;
    return;
  }

  const loops::PackedCoordinates coordinates = m_Set.Coordinates();
  const float                    before = coordinates.scaledValue[entry];
  const float                    best = coordinates.Best(entry);
  // Neighbouring atoms are much alike and will take back part of the step, so go further, though never past zero.
  const float spent = MovesPerEntry - static_cast<float>(state.allowance) / SegmentLength;
  const float beyond = before + std::min(MostRelaxation, FirstRelaxation + RelaxationGrowth * spent) * (best - before);
  const float scaledValue = best != 0 && std::signbit(beyond) == std::signbit(best) ? beyond : 0;
  Touch(m_Set.Move(entry, scaledValue));
  if (m_Border.HasNeighbours())
  {
    m_Border.Announce(entry, scaledValue - before, scaledValue);
  }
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
      const int last = (run.end - 1) / SegmentLength;
      for (int segment = run.first / SegmentLength; segment <= last; ++segment)
      {
        Wake(segment);
      }
    }
  }
}

inline void
Descent::Wake(int segment)
{
  m_Stale[segment] = 1;
  m_Blocks[m_Segments[segment].block].unsettled = true;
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
  for (const int segment : m_Locked)
  {
    Wake(segment);
  }
  m_Locked.clear();
}

bool
Descent::IsStuck() const
{
  return std::any_of(
    m_Segments.begin(), m_Segments.end(), [](const Segment & segment) { return segment.allowance <= 0; });
}

std::vector<CoordinateChange>
Descent::Changes(const AtomTables & atoms) const
{
  const float *                 scaledValues = m_Set.Coordinates().scaledValue;
  std::vector<CoordinateChange> changes;
  changes.reserve(m_Set.OwnEnd());
  for (int entry = 0; entry < m_Set.OwnEnd(); ++entry)
  {
    if (scaledValues[entry] != 0 || m_FirstScaledValues[entry] != 0)
    {
      const int   atom = m_Set.Atom(entry);
      const float factor = atoms.inverseEnergies[atom];
      changes.push_back({ m_Set.Corner(entry),
                          atom,
                          scaledValues[entry] * factor,
                          (scaledValues[entry] - m_FirstScaledValues[entry]) * factor });
    }
  }
  return changes;
}
} // namespace dicodile
