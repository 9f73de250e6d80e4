#include "coding/refresh/CandidateSelector.h"

#include "geometry/Grid.h"

#include <cmath>
#include <functional>

namespace dicodile
{
namespace
{
// Chosen by counting refreshes and row entries on the benchmark's cases. Both counts vary little around these values.
/** Work, in units of one entry of one row: for one correlation in a refresh, and for storing one entry. */
constexpr double RefreshWork = 1.5;
constexpr double EntryWork = 20;
constexpr double EntriesPerAtomOfSpace = 16;
constexpr double EntriesPerActivation = 12;
} // namespace

CandidateSelector::CandidateSelector(const AtomTables & atoms, const ComplexLayout & layout)
  : m_Atoms(atoms)
  , m_Layout(layout)
  , m_Best(layout.length)
  , m_BestPair(Buffer::Zeros(layout.length))
{}

void
CandidateSelector::Begin(const Box & positions, double activations, float limit, bool positive)
{
  m_Positions = positions;
  m_Limit = limit;
  m_Positive = positive;
  m_Margin = WidestMargin;
  m_HitCount = 0;
  m_Crowded = false;

  // The entries may cost the descent about as much as the tile costs a refresh.
  const Dictionary & dictionary = m_Atoms.dictionary;
  const auto         count = static_cast<double>(positions.Count());
  const double       refresh = RefreshWork * dictionary.atoms * count;
  const double       movesInReach =
    activations * std::min(1.0, static_cast<double>(Around({}, dictionary.Reach()).Count()) / count);
  const double affordable = refresh / (EntryWork + movesInReach);
  // While the code is still sparse, few of them can become activations.
  const double useful =
    EntriesPerAtomOfSpace * std::max(1.0, count / static_cast<double>(Volume(dictionary.atomSize))) +
    EntriesPerActivation * activations;
  m_Budget = static_cast<std::size_t>(std::max(std::min(affordable, useful), activations + EntriesPerAtomOfSpace));
  m_Hits.resize(std::max(m_Hits.size(), m_Budget + 2 * positions.Count() + loops::Padding));
}

void
CandidateSelector::Scan(int pair, const float * correlations)
{
  if (m_Crowded)
  {
    loops::KeepStrongest(
      m_Best.Data(), m_BestPair.Data(), correlations, static_cast<float>(pair), m_Positive, m_Layout.length);
    return;
  }
  const Index       size = m_Positions.Size();
  const loops::Rows rows{ { 2 * size[0], size[1], size[2] }, m_Layout.strides[1], m_Layout.strides[2] };
  m_HitCount +=
    loops::ListStronger(&m_Hits[m_HitCount], correlations, rows, (1 - m_Margin) * m_Limit, m_Positive, pair);
  NarrowMargin(m_Budget);
  if (m_HitCount > m_Budget)
  {
    KeepOnePerPosition();
  }
}

void
CandidateSelector::NarrowMargin(std::size_t most)
{
  constexpr float Narrowest = 0.01F;
  while (m_HitCount > most && m_Margin > 0)
  {
    m_Margin = m_Margin > Narrowest ? m_Margin / 2 : 0;
    const float least = (1 - m_Margin) * m_Limit;
    std::size_t kept = 0;
    for (std::size_t hit = 0; hit < m_HitCount; ++hit)
    {
      m_Hits[kept] = m_Hits[hit];
      kept += std::abs(m_Hits[hit].value) > least ? 1 : 0;
    }
    m_HitCount = kept;
  }
}

void
CandidateSelector::KeepOnePerPosition()
{
  m_Crowded = true;
  std::fill_n(m_Best.Data(), m_Layout.length, 0.0F);
  for (std::size_t number = 0; number < m_HitCount; ++number)
  {
    const loops::Hit & hit = m_Hits[number];
    if (std::abs(hit.value) > std::abs(m_Best.Data()[hit.place]))
    {
      m_Best.Data()[hit.place] = hit.value;
      m_BestPair.Data()[hit.place] = static_cast<float>(hit.label);
    }
  }
}

void
CandidateSelector::ListBestPerBlock()
{
  // A pyramid: each level keeps the strongest of two values, in place, along one axis after another.
  const Index   size = m_Positions.Size();
  const float * best = m_Best.Data();
  const auto    stronger = [](const loops::Hit & a, const loops::Hit & b) -> const loops::Hit & {
    return *(std::abs(b.value) > std::abs(a.value) ? &b : &a);
  };
  std::size_t count = 0;
  ForEachRow({ {}, size }, [&](const Index & row) {
    const auto first = static_cast<std::uint32_t>(m_Layout.At(row));
    for (std::uint32_t place = first; place < first + 2 * size[0]; place += 2)
    {
      const std::uint32_t winner = place + (std::abs(best[place + 1]) > std::abs(best[place]) ? 1 : 0);
      m_Hits[count++] = { winner, 0, best[winner] };
    }
  });
  const auto violates = [&](const loops::Hit & hit) { return std::abs(hit.value) > m_Limit; };
  Index      shape = size;
  for (int axis = MaximumAxes - 1;
       static_cast<std::size_t>(std::count_if(m_Hits.data(), m_Hits.data() + count, violates)) > m_Budget;
       axis = (axis + MaximumAxes - 1) % MaximumAxes)
  {
    if (shape[axis] == 1)
    {
      continue;
    }
    const std::size_t stride = Box{ {}, shape }.Offset(PerAxis([&](int other) { return other == axis ? 1 : 0; }));
    const std::size_t span = stride * shape[axis];
    std::size_t       kept = 0;
    for (std::size_t first = 0; first < count; first += span)
    {
      for (std::size_t line = first; line < first + span; line += 2 * stride)
      {
        for (std::size_t at = line, next = line + stride < first + span ? stride : 0; at < line + stride; ++at)
        {
          m_Hits[kept++] = stronger(m_Hits[at], m_Hits[at + next]);
        }
      }
    }
    count = kept;
    shape[axis] = DivideUp(shape[axis], 2);
  }
  m_HitCount = std::remove_if(m_Hits.data(), m_Hits.data() + count, std::not_fn(violates)) - m_Hits.data();
  for (std::size_t hit = 0; hit < m_HitCount; ++hit)
  {
    m_Hits[hit].label = static_cast<int>(m_BestPair.Data()[m_Hits[hit].place]);
  }
}

float
CandidateSelector::Finish(std::vector<Entry> & entries)
{
  if (m_Crowded)
  {
    ListBestPerBlock();
  }
  else
  {
    NarrowMargin(m_Budget / 3);
  }

  float strongest = 0;
  for (std::size_t number = 0; number < m_HitCount; ++number)
  {
    const loops::Hit & hit = m_Hits[number];
    const int          atom = 2 * hit.label + static_cast<int>(hit.place % 2);
    // A missing or blank atom shares a transform with another, and picks up its rounding errors.
    if (atom >= m_Atoms.dictionary.atoms || m_Atoms.inverseEnergies[atom] == 0)
    {
      continue;
    }
    strongest = std::max(strongest, std::abs(hit.value));
    entries.push_back({ Add(m_Positions.lower, m_Layout.IndexAt(hit.place)), atom, hit.value, 0 });
  }
  return strongest;
}
} // namespace dicodile
