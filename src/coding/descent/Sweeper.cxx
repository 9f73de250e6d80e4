#include "coding/descent/Sweeper.h"

#include "coding/descent/Cluster.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** From 1.5 to 1.8 the benchmark's dense workloads took the same visits, and more outside that. */
constexpr float OverRelaxation = 1.6F;
/** While a block has violations, steps down to this fraction of the threshold are taken too: the visit is paid for.
 * That cut the visits on a dense signal to a quarter. */
constexpr float Eagerness = 0.2F;
/** Sweeps that a zero coordinate sits out. From 2 to 7 the time was the same. */
constexpr int Rest = 5;
/** Below this fraction of the threshold, any coordinate sits out one. That saved an eighth of the visits. */
constexpr float Calm = 0.5F;
/** Blocks along each axis of a group, for 1, 2 and 3 axes: enough to fill the streams, and few enough for the cache. */
constexpr std::array GroupSides{ 64, 12, 6 };
/** Only a bound, so that rounding cannot keep a descent going for ever. */
constexpr int MostSweeps = 2000;
/** Before this many, a block is not worth measuring for an exact solve. */
constexpr int LeastSweepsBeforeExact = 20;
/** Of a cluster. Its factor takes the cube of the first, and its Gram columns the product of both. */
constexpr int MostNonZeros = 1000;
constexpr int MostInCluster = 4000;

/** The pixels that a region's atoms cover, and a few more. With strides near a multiple of a large power of two, an
 * atom's rows would crowd into a few sets of the cache. */
Box
BufferBoxFor(const Box & region, const Dictionary & dictionary)
{
  Box          buffer = region.Empty() ? Box{} : region.Grown({}, dictionary.Reach());
  std::int64_t stride = dictionary.channels;
  for (int axis = 0; axis + 1 < MaximumAxes && !buffer.Empty(); stride *= buffer.Size()[axis++])
  {
    for (int tries = 0;
         dictionary.atomSize[axis + 1] > 1 && tries < 32 && (stride * buffer.Size()[axis] + 15) % 128 < 31;
         ++tries)
    {
      ++buffer.upper[axis];
    }
  }
  return buffer;
}
} // namespace

Sweeper::Sweeper(Exchange &                 exchange,
                 const AtomTables &         atoms,
                 const Penalty &            penalty,
                 const Regions &            regions,
                 const std::vector<Entry> & entries)
  : m_Exchange(exchange)
  , m_Atoms(atoms)
  , m_Penalty(penalty)
  , m_Region(regions.Of(exchange.Worker()))
  , m_Covered(BufferBoxFor(m_Region, atoms.dictionary))
  , m_Neighbours(NeighboursOf(exchange, regions, atoms.dictionary.Reach()))
  , m_Lockstep(LockstepWith(exchange, m_Neighbours, 0))
  , m_Grid(m_Region, PerAxis([&](int axis) { return std::max(4, atoms.dictionary.atomSize[axis]); }))
  , m_Blocks(m_Grid.Count())
  , m_Change(Buffer::Zeros(m_Covered.Count() * atoms.dictionary.channels + loops::Padding))
{
  const Dictionary & dictionary = atoms.dictionary;
  m_Buffer = { atoms.padded, RowsOf(m_Covered, m_Covered, dictionary.channels), m_Change.Data() };

  // A counting sort, with two slots for each block.
  const auto slotOf = [&](const Entry & entry) {
    const Box around = Around(entry.corner, dictionary.Reach());
    return 2 * m_Grid.BlockOf(entry.corner) +
           (std::any_of(m_Neighbours.begin(),
                        m_Neighbours.end(),
                        [&](const Neighbour & one) { return around.Overlaps(one.region); })
              ? 1
              : 0);
  };
  std::vector<int> starts(2 * m_Blocks.size() + 2);
  for (const Entry & entry : entries)
  {
    if (m_Region.Contains(entry.corner))
    {
      ++starts[slotOf(entry) + 2];
    }
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  m_Coordinates.resize(starts.back());
  m_Starts.resize(starts.back());
  m_SweepState.rests.resize(starts.back() + loops::Padding);
  for (const auto & entry : entries)
  {
    if (const auto & [corner, atom, correlation, value] = entry; m_Region.Contains(corner))
    {
      const int at = starts[slotOf(entry) + 1]++;
      m_Coordinates[at] = {
        m_Covered.Offset(corner) * dictionary.channels, atom, correlation, value, atoms.energies[atom], value
      };
      m_Starts[at] = { corner, atom, value };
    }
  }
  for (std::size_t block = 0; block < m_Blocks.size(); ++block)
  {
    m_Blocks[block] = { starts[2 * block], starts[2 * block + 2], starts[2 * block + 1] };
    m_Blocks[block].nextExact = LeastSweepsBeforeExact;
  }
}

float *
Sweeper::MakePrecisions()
{
  m_Precisions = Buffer::Zeros(m_Covered.Count() * m_Atoms.dictionary.channels + loops::Padding);
  m_Buffer.precisions = m_Precisions.Data();
  return m_Precisions.Data();
}

void
Sweeper::Run(float threshold, const std::function<bool()> & mustStop)
{
  if (m_Buffer.precisions != nullptr)
  {
    const PaddedAtoms           squares(m_Atoms.squares);
    const loops::ResidualBuffer buffer(
      squares, RowsOf(m_Covered, m_Covered, m_Atoms.dictionary.channels), m_Precisions.Data());
    for (loops::Coordinate & coordinate : m_Coordinates)
    {
      coordinate.energy = std::max(loops::Correlate(buffer, coordinate.offset, coordinate.atom), 1e-30F);
    }
  }
  m_Threshold = threshold;
  m_Rule = { m_Penalty.Lowest(), m_Penalty.lambda, OverRelaxation, Rest, Calm * threshold, m_Atoms.energies.data() };
  const int  side = GroupSides[std::max(1, CountLongAxes(m_Grid.Shape())) - 1];
  const Grid groups({ {}, m_Grid.Shape() }, { side, side, side });
  for (bool stopped = false;; ++m_Step)
  {
    bool busy = false;
    for (std::size_t group = 0; group < groups.Count() && !stopped; ++group)
    {
      const std::int64_t before = m_Visits;
      busy = SweepGroup(groups.Block(group)) || busy;
      stopped = (before ^ m_Visits) >> 12 != 0 && mustStop();
    }
    if (m_Lockstep.Finished(Trade() || busy))
    {
      return;
    }
  }
}

bool
Sweeper::HasTurnAt(const Box & positions) const
{
  // Each step ranks the workers anew. Every second one reverses the one before, so two neighbours alternate.
  const unsigned int shuffle = (m_Step / 2 * 0x9e3779b9U >> 8U) ^ (m_Step % 2 == 0 ? 0U : ~0U);
  const auto         rank = [&](int worker) { return static_cast<unsigned int>(worker) ^ shuffle; };
  const Box          around = Near(positions, m_Atoms.dictionary.Reach());
  return std::none_of(m_Neighbours.begin(), m_Neighbours.end(), [&](const Neighbour & neighbour) {
    return rank(neighbour.worker) < rank(m_Exchange.Worker()) && around.Overlaps(neighbour.region);
  });
}

void
Sweeper::Wake(const Box & positions)
{
  m_Grid.ForEachRun(Near(positions, m_Atoms.dictionary.Reach()), [&](std::size_t first, std::size_t end) {
    for (std::size_t block = first; block < end; ++block)
    {
      m_Blocks[block].awake = true;
    }
  });
}

/** Returns whether any of these blocks was awake. Those that are two apart do not overlap, and go together. */
bool
Sweeper::SweepGroup(const Box & group)
{
  const Box all{ {}, m_Grid.Shape() };
  bool      busy = false;
  ForEachIndex(Around(group.lower, {}).Grown({}, Ones).Intersection(group), [&](const Index & first) {
    const Index counts = PerAxis([&](int axis) { return DivideUp(group.upper[axis] - first[axis], 2); });
    ForEachIndex({ {}, counts }, [&](const Index & half) {
      if (const std::size_t block = all.Offset(Add(first, Add(half, half))); m_Blocks[block].awake)
      {
        Enlist(block);
        busy = true;
      }
    });
    SweepEnlisted();
  });
  return busy;
}

void
Sweeper::Enlist(std::size_t number)
{
  Block &    block = m_Blocks[number];
  const bool waits = block.firstAtBorder < block.end && !HasTurnAt(m_Grid.Block(number));
  const int  end = waits ? block.firstAtBorder : block.end;
  // Those at the border have yet to see what woke it.
  block.awake = waits;
  if (block.first < end && block.sweeps < MostSweeps)
  {
    m_Enlisted.push_back({ block.first, end, m_Threshold * (block.unsettled ? Eagerness : 1) });
    m_EnlistedNumbers.push_back(number);
  }
}

void
Sweeper::SweepEnlisted()
{
  if (m_Enlisted.empty())
  {
    return;
  }
  m_Visits += loops::Sweep(m_Buffer, m_Rule, m_Coordinates.data(), m_Enlisted, m_SweepState);
  for (std::size_t at = 0; at < m_Enlisted.size(); ++at)
  {
    const std::size_t number = m_EnlistedNumbers[at];
    Block &           block = m_Blocks[number];
    const bool        waited = m_Enlisted[at].end != block.end;
    block.unsettled = m_Enlisted[at].mended > m_Threshold;
    if (m_Enlisted[at].mended > 0)
    {
      Wake(m_Grid.Block(number));
      if (++block.sweeps >= block.nextExact && !waited)
      {
        SolveAround(number);
      }
    }
  }
  m_Enlisted.clear();
  m_EnlistedNumbers.clear();
}

void
Sweeper::SolveAround(std::size_t number)
{
  const Dictionary & dictionary = m_Atoms.dictionary;
  Block &            block = m_Blocks[number];
  const Box          box = Near(m_Grid.Block(number),
                       PerAxis([&](int axis) { return (block.exactSolves + 1) * dictionary.atomSize[axis] / 2; }));
  std::vector<int>   members;
  double             nonZeros = 0;
  m_Grid.ForEachRun(box, [&](std::size_t first, std::size_t end) {
    for (int coordinate = m_Blocks[first].first; coordinate < m_Blocks[end - 1].end; ++coordinate)
    {
      if (box.Contains(m_Starts[coordinate].corner) &&
          m_Coordinates[coordinate].energy > 1e-12F * m_Atoms.energies[m_Coordinates[coordinate].atom] &&
          HasTurnAt(Around(m_Starts[coordinate].corner, {})))
      {
        members.push_back(coordinate);
        nonZeros += m_Coordinates[coordinate].value != 0 ? 1 : 0;
      }
    }
  });
  // In sweeps of the members: the Gram columns, then the factor.
  const double visit = 40 + m_Atoms.padded.atomLength / 4.0;
  const double price =
    (nonZeros / 2 + nonZeros * nonZeros * nonZeros / (static_cast<double>(members.size()) + 1) / visit);
  if (nonZeros > MostNonZeros || members.size() > MostInCluster)
  {
    block.nextExact = block.exactSolves > 0 ? block.sweeps + LeastSweepsBeforeExact : MostSweeps;
    block.exactSolves /= 2;
    return;
  }
  if (block.sweeps < price * (block.exactSolves + 1))
  {
    block.nextExact =
      static_cast<int>(std::ceil(std::min<double>(price * (block.exactSolves + 1), 2.0 * block.sweeps)));
    return;
  }
  block.nextExact = block.sweeps + LeastSweepsBeforeExact;
  ++block.exactSolves;

  // One atom at a time is placed in a buffer of its own, under the precisions, to correlate the others with.
  const Box             patch = box.Intersection(m_Region).Grown({}, dictionary.Reach());
  const std::size_t     length = patch.Count() * dictionary.channels + loops::Padding;
  const Buffer          placed = Buffer::Zeros(length);
  const Buffer          precisions = Buffer::Zeros(m_Buffer.precisions != nullptr ? length : 0);
  loops::ResidualBuffer buffer(m_Atoms.padded, RowsOf(patch, patch, dictionary.channels), placed.Data());
  if (m_Buffer.precisions != nullptr)
  {
    buffer.precisions = precisions.Data();
    AddPatch(precisions.Data(), patch, 1, m_Buffer.precisions, m_Covered, dictionary.channels);
  }
  const auto offsetOf = [&](int coordinate) { return patch.Offset(m_Starts[coordinate].corner) * dictionary.channels; };
  Cluster    cluster;
  cluster.gramColumn = [&](int member, float * products) {
    const ScaledActivation & own = m_Starts[members[member]];
    const Box                around = Around(own.corner, dictionary.Reach());
    loops::Place(buffer, offsetOf(members[member]), own.atom, 1);
    for (const int coordinate : members)
    {
      *products++ = around.Contains(m_Starts[coordinate].corner)
                      ? loops::Correlate(buffer, offsetOf(coordinate), m_Coordinates[coordinate].atom)
                      : 0;
    }
    ForEachRow(Support(dictionary, own.corner), [&](const Index & row) {
      std::fill_n(
        placed.Data() + patch.Offset(row) * dictionary.channels, dictionary.atomSize[0] * dictionary.channels, 0.0F);
    });
  };
  for (const int member : members)
  {
    const loops::Coordinate & coordinate = m_Coordinates[member];
    cluster.correlations.push_back(double{ coordinate.correlation } -
                                   loops::Correlate(m_Buffer, coordinate.offset, coordinate.atom));
    cluster.values.push_back(coordinate.value);
  }
  cluster.Solve(m_Penalty, m_Threshold / 2);
  for (std::size_t member = 0; member < members.size(); ++member)
  {
    loops::Coordinate & coordinate = m_Coordinates[members[member]];
    if (const auto value = static_cast<float>(cluster.values[member]); value != coordinate.value)
    {
      loops::Place(m_Buffer, coordinate.offset, coordinate.atom, value - coordinate.value);
      coordinate.value = value;
    }
  }
  Wake(box);
}

/** Returns whether any news came. */
bool
Sweeper::Trade()
{
  const Dictionary & dictionary = m_Atoms.dictionary;
  std::vector<Code>  outboxes(m_Neighbours.size());
  for (std::size_t block = 0; block < m_Blocks.size() && !m_Neighbours.empty(); ++block)
  {
    for (int at = m_Blocks[block].firstAtBorder; at < m_Blocks[block].end; ++at)
    {
      loops::Coordinate & coordinate = m_Coordinates[at];
      for (std::size_t neighbour = 0; coordinate.value != coordinate.announced && neighbour < m_Neighbours.size();
           ++neighbour)
      {
        if (Around(m_Starts[at].corner, dictionary.Reach()).Overlaps(m_Neighbours[neighbour].region))
        {
          outboxes[neighbour].push_back(
            { m_Starts[at].corner, coordinate.atom, coordinate.value - coordinate.announced });
        }
      }
      coordinate.announced = coordinate.value;
    }
  }
  std::vector<Bytes> payloads(outboxes.size());
  std::transform(outboxes.begin(), outboxes.end(), payloads.begin(), Pack<ScaledActivation>);
  bool news = false;
  for (const Bytes & payload : m_Lockstep.Trade(std::move(payloads)))
  {
    for (const ScaledActivation & step : Unpack<ScaledActivation>(payload))
    {
      Follow(step);
      news = true;
    }
  }
  return news;
}

void
Sweeper::Follow(const ScaledActivation & step)
{
  const Dictionary & dictionary = m_Atoms.dictionary;
  const Box          support = Support(dictionary, step.corner);
  const Box          common = support.Intersection(m_Covered);
  Wake(Around(step.corner, {}));
  if (m_Buffer.precisions == nullptr)
  {
    AddPatch(m_Buffer.change, m_Covered, step.value, dictionary.Atom(step.atom), support, dictionary.channels);
    return;
  }
  ForEachRow(common, [&](const Index & row) {
    const std::int64_t first = m_Covered.Offset(row) * dictionary.channels;
    const float *      values = dictionary.Atom(step.atom) + support.Offset(row) * dictionary.channels;
    for (int at = 0; at < common.Size()[0] * dictionary.channels; ++at)
    {
      m_Buffer.change[first + at] += step.value * m_Buffer.precisions[first + at] * values[at];
    }
  });
}

std::vector<CoordinateChange>
Sweeper::Changes() const
{
  std::vector<CoordinateChange> changes;
  for (std::size_t coordinate = 0; coordinate < m_Coordinates.size(); ++coordinate)
  {
    if (const auto & [corner, atom, first] = m_Starts[coordinate]; first != 0 || m_Coordinates[coordinate].value != 0)
    {
      changes.push_back({ corner, atom, m_Coordinates[coordinate].value, m_Coordinates[coordinate].value - first });
    }
  }
  return changes;
}
} // namespace dicodile
