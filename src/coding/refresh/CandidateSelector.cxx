#include "coding/refresh/CandidateSelector.h"

#include "geometry/Grid.h"

#include <cmath>
#include <cstring>
#include <utility>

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

CandidateSelector::CandidateSelector(const AtomTables & atoms, const Planes & layout)
  : m_Atoms(atoms)
  , m_Layout(layout)
  , m_Best(layout.length)
  , m_BestAtom(Buffer::Zeros(layout.length))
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
  m_Hits.resize(std::max(m_Hits.size(), m_Budget + positions.Count() + loops::Padding));
}

void
CandidateSelector::Scan(int atom, const float * correlations)
{
  if (m_Crowded)
  {
    loops::KeepStrongest(
      m_Best.Data(), m_BestAtom.Data(), correlations, static_cast<float>(atom), m_Positive, m_Layout.length);
    return;
  }
  const Index       size = m_Positions.Size();
  const loops::Rows rows{ size, m_Layout.strides[1], m_Layout.strides[2] };
  m_HitCount +=
    loops::ListStronger(&m_Hits[m_HitCount], correlations, rows, (1 - m_Margin) * m_Limit, m_Positive, atom);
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
      m_BestAtom.Data()[hit.place] = static_cast<float>(hit.label);
    }
  }
}

void
CandidateSelector::ListBestPerBlock()
{
  // A pyramid: each level keeps the strongest of two values, in place, along one axis after another. A key is a
  // magnitude's bits and then its place, so that the larger key is the stronger value.
  const auto keyOf = [](float value, std::uint32_t place) {
    std::uint32_t bits = 0;
    std::memcpy(&bits, &value, sizeof(bits));
    return std::uint64_t{ bits & 0x7fffffffU } << 32U | place;
  };
  const std::uint64_t limit = keyOf(m_Limit, ~0U);
  const float *       best = m_Best.Data();
  Index               shape = m_Positions.Size();
  m_Keys.resize(Volume(shape));
  std::uint64_t * const keys = m_Keys.data();
  std::size_t           count = 0;
  std::size_t           violators = 0;
  const auto            keep = [&](std::uint64_t key) {
    keys[count++] = key;
    violators += key > limit ? 1 : 0;
  };
  ForEachRow({ {}, shape }, [&](const Index & row) {
    const auto first = static_cast<std::uint32_t>(m_Layout.At(row));
    for (std::uint32_t place = first, end = first + shape[0]; place < end; ++place)
    {
      keep(keyOf(best[place], place));
    }
  });
  for (int axis = MaximumAxes - 1; violators > m_Budget; axis = (axis + MaximumAxes - 1) % MaximumAxes)
  {
    if (shape[axis] == 1)
    {
      continue;
    }
    const std::size_t stride = Box{ {}, shape }.Offset(PerAxis([&](int other) { return other == axis ? 1 : 0; }));
    const std::size_t span = stride * shape[axis];
    const std::size_t end = std::exchange(count, 0);
    violators = 0;
    for (std::size_t first = 0; first < end; first += span)
    {
      for (std::size_t line = first; line < first + span; line += 2 * stride)
      {
        for (std::size_t at = line, next = line + stride < first + span ? stride : 0; at < line + stride; ++at)
        {
          keep(std::max(keys[at], keys[at + next]));
        }
      }
    }
    shape[axis] = DivideUp(shape[axis], 2);
  }
  m_HitCount = 0;
  for (std::size_t at = 0; at < count; ++at)
  {
    const auto place = static_cast<std::uint32_t>(keys[at]);
    m_Hits[m_HitCount] = { place, static_cast<int>(m_BestAtom.Data()[place]), best[place] };
    m_HitCount += keys[at] > limit ? 1 : 0;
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
    strongest = std::max(strongest, std::abs(hit.value));
    entries.push_back({ Add(m_Positions.lower, m_Layout.IndexAt(hit.place)), hit.label, hit.value, 0 });
  }
  return strongest;
}
} // namespace dicodile
