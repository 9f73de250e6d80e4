#include "coding/descent/WorkingSet.h"

#include <limits>
#include <stdexcept>

namespace dicodile
{
namespace
{
constexpr int Nowhere = -(1 << 29);
/** From profiles: gathering an entry of a row, and all that a move costs beside its row. */
constexpr std::int64_t GatherWork = 4;
constexpr std::int64_t MoveWork = 500;

int
CheckedEntryCount(std::int64_t count)
{
  if (count > std::numeric_limits<int>::max())
  {
    throw std::length_error("one worker's working set exceeds 2^31 entries; use more workers or a larger lambda");
  }
  return static_cast<int>(count);
}
} // namespace

WorkingSet::WorkingSet(const AtomTables &         atoms,
                       const Penalty &            penalty,
                       const Box &                region,
                       const std::vector<Entry> & entries,
                       double                     rowBytes)
  : m_Atoms(atoms)
  , m_Penalty(penalty)
  , m_Region(region)
{
  Arrange(region, entries);
  // Room for the rows of a block; a small set needs less.
  const auto mostRowValues = static_cast<std::size_t>(std::clamp(rowBytes / sizeof(float), 0x1p16, 0x1p20));
  m_RowCapacity = std::min(mostRowValues, entries.size() * entries.size());
  m_RowValues = Buffer(m_RowCapacity);
  m_RowRuns.reserve(m_RowCapacity / 32);
  m_RowOf.assign(End(), -1);
}

void
WorkingSet::Arrange(const Box & region, const std::vector<Entry> & entries)
{
  const Index size = m_Atoms.dictionary.atomSize;
  const Index reach = m_Atoms.dictionary.Reach();
  const Index block = BlockForItems(region, { std::max(2, size[0] / 8), size[1], size[2] }, entries.size());
  const bool  anyGhost =
    std::any_of(entries.begin(), entries.end(), [&](const Entry & entry) { return !region.Contains(entry.corner); });
  m_Own.grid = Grid(region, block);
  m_Ghosts.grid = Grid(anyGhost ? region.Grown(reach, reach) : Box{}, block);

  // A counting sort: count each block, turn the counts into ends, and fill each block from its end.
  for (Layer * layer : { &m_Own, &m_Ghosts })
  {
    layer->starts.assign(layer->grid.Count() + 1, 0);
  }
  std::vector<int *> slots(entries.size());
  for (std::size_t number = 0; number < entries.size(); ++number)
  {
    const Index & corner = entries[number].corner;
    Layer &       layer = !anyGhost || region.Contains(corner) ? m_Own : m_Ghosts;
    slots[number] = &layer.starts[layer.grid.BlockOf(corner)];
    ++*slots[number];
  }
  std::int64_t end = 0;
  for (Layer * layer : { &m_Own, &m_Ghosts })
  {
    // Each strip starts a packet, so that the runs of two strips never share one.
    const std::size_t stripLength = layer->grid.Shape()[0];
    for (std::size_t strip = 0; strip < layer->grid.Count(); strip += stripLength)
    {
      for (std::size_t at = strip; at < strip + stripLength; ++at)
      {
        layer->starts[at] = static_cast<int>(end += layer->starts[at]);
      }
      end = RoundUp<std::int64_t>(end, loops::Packet);
    }
    layer->starts.back() = CheckedEntryCount(end);
  }

  for (std::vector<std::int32_t> & coordinates : m_Corner)
  {
    coordinates.assign(end, Nowhere);
  }
  m_Key.resize(end);
  m_Atom.resize(end);
  m_Beta.resize(end);
  m_ScaledValue.resize(end);
  for (std::size_t number = 0; number < entries.size(); ++number)
  {
    const Entry & entry = entries[number];
    const int     at = --*slots[number];
    for (int axis = 0; axis < MaximumAxes; ++axis)
    {
      m_Corner[axis][at] = entry.corner[axis];
    }
    m_Key[at] = m_Atoms.gram.Key(entry.corner, entry.atom);
    m_Atom[at] = entry.atom;
    m_ScaledValue[at] = entry.value * m_Atoms.energies[entry.atom];
    m_Beta[at] = entry.correlation + m_ScaledValue[at];
  }
}

loops::Places
WorkingSet::Places() const
{
  return { { m_Corner[0].data(), m_Corner[1].data(), m_Corner[2].data() }, m_Key.data() };
}

void
WorkingSet::AppendRuns(const Layer & layer, const Box & box, std::vector<loops::Run> & runs) const
{
  layer.grid.ForEachRun(box, [&](std::size_t firstBlock, std::size_t endBlock) {
    const int first = layer.starts[firstBlock];
    const int end = layer.starts[endBlock];
    if (first < end)
    {
      runs.push_back({ first / loops::Packet * loops::Packet, RoundUp(end, loops::Packet) });
    }
  });
}

loops::Runs
WorkingSet::GhostRuns(const Box & box)
{
  m_Runs.clear();
  if (!m_Region.Encloses(box))
  {
    AppendRuns(m_Ghosts, box, m_Runs);
  }
  return { m_Runs.data(), m_Runs.data() + m_Runs.size() };
}

void
WorkingSet::Prefetch(loops::Run run) const
{
  for (int entry = run.first; entry < run.end; entry += loops::Packet)
  {
    for (const auto * column : { &m_Corner[0], &m_Corner[1], &m_Corner[2], &m_Key, &m_Atom, &m_RowOf })
    {
      __builtin_prefetch(column->data() + entry);
    }
  }
}

int
WorkingSet::FindGhost(const Index & corner, int atom)
{
  for (const loops::Run run : GhostRuns(Around(corner, {})))
  {
    for (int entry = run.first; entry < run.end; ++entry)
    {
      if (m_Atom[entry] == atom && Corner(entry) == corner)
      {
        return entry;
      }
    }
  }
  return -1;
}

float
WorkingSet::LargestGhostStep(const Box & box)
{
  return loops::LargestStepIn(Coordinates(), GhostRuns(box), Places(), box);
}

WorkingSet::Row
WorkingSet::MakeRow(const Index & corner, int atom)
{
  const Box box = Around(corner, m_Atoms.dictionary.Reach());
  GhostRuns(box);
  AppendRuns(m_Own, box, m_Runs);
  std::size_t length = 0;
  for (const loops::Run run : m_Runs)
  {
    length += run.end - run.first;
  }

  if (m_RowValuesUsed + length > m_RowCapacity || m_RowRuns.size() + m_Runs.size() > m_RowRuns.capacity())
  {
    for (const int owner : m_RowOwners)
    {
      m_RowOf[owner] = -1;
    }
    m_RowOwners.clear();
    m_Rows.clear();
    m_RowRuns.clear();
    m_RowValuesUsed = 0;
    if (length > m_RowCapacity)
    {
      m_RowValues = Buffer(m_RowCapacity = 2 * length);
    }
  }
  m_RowRuns.insert(m_RowRuns.end(), m_Runs.begin(), m_Runs.end());
  const loops::Run * last = m_RowRuns.data() + m_RowRuns.size();
  float *            values = m_RowValues.Data() + m_RowValuesUsed;
  m_RowValuesUsed += length;
  const Row row{ { last - m_Runs.size(), last }, values, length };
  m_Work += GatherWork * static_cast<std::int64_t>(length);

  const GramTable & gram = m_Atoms.gram;
  if (const float * table = gram.Table(atom))
  {
    loops::GatherRow(values, row.runs, Places(), box, table, gram.Origin(corner));
    return row;
  }
  for (const loops::Run run : row.runs)
  {
    for (int entry = run.first; entry < run.end; ++entry)
    {
      *values++ = gram.Direct(atom, corner, m_Atom[entry], Corner(entry));
    }
  }
  return row;
}

loops::Runs
WorkingSet::Move(int entry, float scaledValue)
{
  if (m_RowOf[entry] < 0)
  {
    const Row row = MakeRow(Corner(entry), m_Atom[entry]);
    m_RowOf[entry] = static_cast<int>(m_Rows.size());
    m_Rows.push_back(row);
    m_RowOwners.push_back(entry);
  }
  const Row & row = m_Rows[m_RowOf[entry]];
  m_Work += MoveWork + static_cast<std::int64_t>(row.length);
  const float ownBeta = m_Beta[entry];
  loops::SubtractRow(m_Beta.data(), row.runs, scaledValue - m_ScaledValue[entry], row.values);
  m_Beta[entry] = ownBeta;
  m_ScaledValue[entry] = scaledValue;
  return row.runs;
}

loops::Runs
WorkingSet::FollowOutsider(const Index & corner, int atom, float step)
{
  const Row row = MakeRow(corner, atom);
  loops::SubtractRow(m_Beta.data(), row.runs, step, row.values);
  return row.runs;
}
} // namespace dicodile
