#include "coding/descent/Sweeper.h"

#include "coding/descent/Cluster.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile
{
namespace
{
/** Of 1.2, 1.5 and 1.75, this took the least time on the benchmark's dense workloads. */
constexpr float OverRelaxation = 1.5F;
/** While a plot has violations, steps down to this fraction of the threshold are taken too: the visit is paid for. That
 * cut the visits on a dense signal to a quarter. */
constexpr float Eagerness = 0.2F;
/** Sweeps that a zero coordinate sits out. From 2 to 7 the time was the same. */
constexpr int Rest = 3;
/** Only a bound, so that rounding cannot keep a descent going for ever. */
constexpr int MostSweeps = 2000;
/** Before this many, a plot is not worth measuring for an exact solve. */
constexpr int LeastSweepsBeforeExact = 20;
/** Of a cluster. Its factor takes the cube of the first, and its overlaps the product of both. */
constexpr int MostNonZeros = 1000;
constexpr int MostInCluster = 4000;

/** The pixels that a region's atoms cover, and a few more. With strides near a multiple of a large power of two, an
 * atom's rows would crowd into a few sets of the cache. */
Box
BoardFor(const Box & region, const Dictionary & dictionary)
{
  Box          board = region.Empty() ? Box{} : region.Grown({}, dictionary.Reach());
  std::int64_t stride = dictionary.channels;
  for (int axis = 0; axis + 1 < MaximumAxes && !board.Empty(); stride *= board.Size()[axis++])
  {
    for (int tries = 0;
         dictionary.atomSize[axis + 1] > 1 && tries < 32 && (stride * board.Size()[axis] + 15) % 128 < 31;
         ++tries)
    {
      ++board.upper[axis];
    }
  }
  return board;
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
  , m_Covered(BoardFor(m_Region, atoms.dictionary))
  , m_Neighbours(NeighboursOf(exchange, regions, atoms.dictionary.Reach()))
  , m_Lockstep(LockstepWith(exchange, m_Neighbours, 0))
  , m_Grid(m_Region, PerAxis([&](int axis) { return std::max(4, atoms.dictionary.atomSize[axis]); }))
  , m_Plots(m_Grid.Count())
  , m_Change(Buffer::Zeros(m_Covered.Count() * atoms.dictionary.channels + loops::Padding))
{
  const Dictionary & dictionary = atoms.dictionary;
  const loops::Rows  rows = RowsOf(m_Covered, m_Covered, dictionary.channels);
  m_Board = { &atoms.padded,
              m_Change.Data(),
              nullptr,
              static_cast<std::int64_t>(rows.rowStride),
              static_cast<std::int64_t>(rows.sliceStride) };

  // A counting sort, with two slots for each plot.
  const auto slotOf = [&](const Entry & entry) {
    const Box around = Around(entry.corner, dictionary.Reach());
    return 2 * m_Grid.BlockOf(entry.corner) +
           (std::any_of(m_Neighbours.begin(),
                        m_Neighbours.end(),
                        [&](const Neighbour & one) { return around.Overlaps(one.region); })
              ? 1
              : 0);
  };
  std::vector<int> starts(2 * m_Plots.size() + 2);
  for (const Entry & entry : entries)
  {
    starts[m_Region.Contains(entry.corner) ? slotOf(entry) + 2 : 0] += m_Region.Contains(entry.corner) ? 1 : 0;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  m_Pegs.resize(starts.back());
  m_Starts.resize(starts.back());
  for (const auto & entry : entries)
  {
    if (const auto & [corner, atom, correlation, value] = entry; m_Region.Contains(corner))
    {
      const int at = starts[slotOf(entry) + 1]++;
      m_Pegs[at] = {
        m_Covered.Offset(corner) * dictionary.channels, atom, correlation, value, atoms.energies[atom], 0, value
      };
      m_Starts[at] = { corner, atom, value };
    }
  }
  for (std::size_t plot = 0; plot < m_Plots.size(); ++plot)
  {
    m_Plots[plot] = { starts[2 * plot], starts[2 * plot + 2], starts[2 * plot + 1] };
    m_Plots[plot].nextExact = LeastSweepsBeforeExact;
  }
}

float *
Sweeper::MakePrecisions()
{
  m_Precisions = Buffer::Zeros(m_Covered.Count() * m_Atoms.dictionary.channels + loops::Padding);
  m_Board.precisions = m_Precisions.Data();
  return m_Precisions.Data();
}

void
Sweeper::Run(float threshold, const std::function<bool()> & mustStop)
{
  if (m_Board.precisions != nullptr)
  {
    const PaddedAtoms  squares(m_Atoms.squares);
    const loops::Board board{ &squares, m_Precisions.Data(), nullptr, m_Board.rowStride, m_Board.sliceStride };
    for (loops::Peg & peg : m_Pegs)
    {
      peg.energy = std::max(loops::Correlate(board, peg.offset, peg.atom), 1e-30F);
    }
  }
  m_Rule = {
    m_Penalty.Lowest(), m_Penalty.lambda, threshold, OverRelaxation, Rest, threshold, m_Atoms.energies.data()
  };
  for (bool stopped = false;; ++m_Step)
  {
    bool busy = false;
    for (std::size_t plot = 0; plot < m_Plots.size() && !stopped; ++plot)
    {
      if (m_Plots[plot].awake)
      {
        const std::int64_t before = m_Visits;
        SweepPlot(plot);
        busy = true;
        stopped = (before ^ m_Visits) >> 12 != 0 && mustStop();
      }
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
    for (std::size_t plot = first; plot < end; ++plot)
    {
      m_Plots[plot].awake = true;
    }
  });
}

void
Sweeper::SweepPlot(std::size_t number)
{
  Plot &     plot = m_Plots[number];
  const bool waits = plot.firstAtBorder < plot.end && !HasTurnAt(m_Grid.Block(number));
  const int  end = waits ? plot.firstAtBorder : plot.end;
  // Those at the border have yet to see what woke it.
  plot.awake = waits;
  if (plot.first == end || plot.sweeps >= MostSweeps)
  {
    return;
  }
  m_Rule.leastStep = m_Rule.threshold * (plot.unsettled ? Eagerness : 1);
  const loops::Swept swept = loops::Sweep(m_Board, m_Rule, m_Pegs.data() + plot.first, m_Pegs.data() + end);
  m_Visits += swept.visits;
  plot.unsettled = swept.violated;
  if (swept.moved)
  {
    Wake(m_Grid.Block(number));
    if (++plot.sweeps >= plot.nextExact && !waits)
    {
      SolveAround(number);
    }
  }
}

void
Sweeper::SolveAround(std::size_t number)
{
  const Dictionary & dictionary = m_Atoms.dictionary;
  Plot &             plot = m_Plots[number];
  const Box          box = Near(m_Grid.Block(number),
                       PerAxis([&](int axis) { return (plot.exactSolves + 1) * dictionary.atomSize[axis] / 2; }));
  std::vector<int>   members;
  double             nonZeros = 0;
  m_Grid.ForEachRun(box, [&](std::size_t first, std::size_t end) {
    for (int peg = m_Plots[first].first; peg < m_Plots[end - 1].end; ++peg)
    {
      if (box.Contains(m_Starts[peg].corner) && m_Pegs[peg].energy > 1e-12F * m_Atoms.energies[m_Pegs[peg].atom] &&
          HasTurnAt(Around(m_Starts[peg].corner, {})))
      {
        members.push_back(peg);
        nonZeros += m_Pegs[peg].value != 0 ? 1 : 0;
      }
    }
  });
  // In sweeps of the members: the overlaps, then the factor.
  const double visit = 40 + m_Atoms.padded.atomLength / 4.0;
  const double price =
    (nonZeros / 2 + nonZeros * nonZeros * nonZeros / (static_cast<double>(members.size()) + 1) / visit);
  if (nonZeros > MostNonZeros || members.size() > MostInCluster)
  {
    plot.nextExact = plot.exactSolves > 0 ? plot.sweeps + LeastSweepsBeforeExact : MostSweeps;
    plot.exactSolves /= 2;
    return;
  }
  if (plot.sweeps < price * (plot.exactSolves + 1))
  {
    plot.nextExact = static_cast<int>(std::ceil(std::min<double>(price * (plot.exactSolves + 1), 2.0 * plot.sweeps)));
    return;
  }
  plot.nextExact = plot.sweeps + LeastSweepsBeforeExact;
  ++plot.exactSolves;

  // One atom at a time is placed on a board of its own, under the precisions, to correlate the others with.
  const Box          patch = box.Intersection(m_Region).Grown({}, dictionary.Reach());
  const std::size_t  length = patch.Count() * dictionary.channels + loops::Padding;
  const Buffer       placed = Buffer::Zeros(length);
  const Buffer       precisions = Buffer::Zeros(m_Board.precisions != nullptr ? length : 0);
  const loops::Rows  rows = RowsOf(patch, patch, dictionary.channels);
  const loops::Board board{ m_Board.atoms,
                            placed.Data(),
                            m_Board.precisions != nullptr ? precisions.Data() : nullptr,
                            static_cast<std::int64_t>(rows.rowStride),
                            static_cast<std::int64_t>(rows.sliceStride) };
  if (m_Board.precisions != nullptr)
  {
    AddPatch(precisions.Data(), patch, 1, m_Board.precisions, m_Covered, dictionary.channels);
  }
  const auto offsetOf = [&](int peg) { return patch.Offset(m_Starts[peg].corner) * dictionary.channels; };
  Cluster    cluster;
  cluster.overlaps = [&](int coordinate, float * products) {
    const Spike & own = m_Starts[members[coordinate]];
    const Box     around = Around(own.corner, dictionary.Reach());
    loops::Place(board, offsetOf(members[coordinate]), own.atom, 1);
    for (const int peg : members)
    {
      *products++ =
        around.Contains(m_Starts[peg].corner) ? loops::Correlate(board, offsetOf(peg), m_Pegs[peg].atom) : 0;
    }
    ForEachRow(Support(dictionary, own.corner), [&](const Index & row) {
      std::fill_n(
        placed.Data() + patch.Offset(row) * dictionary.channels, dictionary.atomSize[0] * dictionary.channels, 0.0F);
    });
  };
  for (const int member : members)
  {
    const loops::Peg & peg = m_Pegs[member];
    cluster.correlations.push_back(double{ peg.correlation } - loops::Correlate(m_Board, peg.offset, peg.atom));
    cluster.values.push_back(peg.value);
  }
  cluster.Solve(m_Penalty, m_Rule.threshold / 2);
  for (std::size_t member = 0; member < members.size(); ++member)
  {
    loops::Peg & peg = m_Pegs[members[member]];
    if (const auto value = static_cast<float>(cluster.values[member]); value != peg.value)
    {
      loops::Place(m_Board, peg.offset, peg.atom, value - peg.value);
      peg.value = value;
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
  for (std::size_t plot = 0; plot < m_Plots.size() && !m_Neighbours.empty(); ++plot)
  {
    for (int at = m_Plots[plot].firstAtBorder; at < m_Plots[plot].end; ++at)
    {
      loops::Peg & peg = m_Pegs[at];
      for (std::size_t neighbour = 0; peg.value != peg.announced && neighbour < m_Neighbours.size(); ++neighbour)
      {
        if (Around(m_Starts[at].corner, dictionary.Reach()).Overlaps(m_Neighbours[neighbour].region))
        {
          outboxes[neighbour].push_back({ m_Starts[at].corner, peg.atom, peg.value - peg.announced });
        }
      }
      peg.announced = peg.value;
    }
  }
  std::vector<Bytes> parcels(outboxes.size());
  std::transform(outboxes.begin(), outboxes.end(), parcels.begin(), Pack<Spike>);
  bool news = false;
  for (const Bytes & parcel : m_Lockstep.Trade(std::move(parcels)))
  {
    for (const Spike & step : Unpack<Spike>(parcel))
    {
      Follow(step);
      news = true;
    }
  }
  return news;
}

void
Sweeper::Follow(const Spike & step)
{
  const Dictionary & dictionary = m_Atoms.dictionary;
  const Box          support = Support(dictionary, step.corner);
  const Box          common = support.Intersection(m_Covered);
  if (m_Board.precisions == nullptr)
  {
    AddPatch(m_Board.change, m_Covered, step.value, dictionary.Atom(step.atom), support, dictionary.channels);
  }
  ForEachRow(m_Board.precisions != nullptr ? common : Box{}, [&](const Index & row) {
    const std::int64_t first = m_Covered.Offset(row) * dictionary.channels;
    const float *      values = dictionary.Atom(step.atom) + support.Offset(row) * dictionary.channels;
    for (int at = 0; at < common.Size()[0] * dictionary.channels; ++at)
    {
      m_Board.change[first + at] += step.value * m_Board.precisions[first + at] * values[at];
    }
  });
  Wake(Around(step.corner, {}));
}

std::vector<Settled>
Sweeper::Harvest() const
{
  std::vector<Settled> settled;
  for (std::size_t peg = 0; peg < m_Pegs.size(); ++peg)
  {
    if (const auto & [corner, atom, first] = m_Starts[peg]; first != 0 || m_Pegs[peg].value != 0)
    {
      settled.push_back({ corner, atom, m_Pegs[peg].value, m_Pegs[peg].value - first });
    }
  }
  return settled;
}
} // namespace dicodile
