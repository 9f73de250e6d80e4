#include "coding/refresh/Refresher.h"

#include "kernels/Patch.h"

#include <cmath>
#include <utility>

namespace dicodile
{
void
ResidualSummary::Include(const ResidualSummary & other)
{
  sums.misfit += other.sums.misfit;
  sums.l1Norm += other.sums.l1Norm;
  sums.fitProduct += other.sums.fitProduct;
  sums.activations += other.sums.activations;
  maxima.strongest = std::max(maxima.strongest, other.maxima.strongest);
  maxima.supportViolation = std::max(maxima.supportViolation, other.maxima.supportViolation);
  maxima.scaledValue = std::max(maxima.scaledValue, other.maxima.scaledValue);
}

Refresher::Refresher(const Scene &            scene,
                     const Box &              region,
                     const AtomTables &       atoms,
                     std::vector<EmptyTile> & emptyTiles,
                     std::function<bool()>    mustStop)
  : m_Scene(scene)
  , m_Atoms(atoms)
  , m_MustStop(std::move(mustStop))
  , m_Correlator(atoms.spectra)
  , m_Selector(atoms, m_Correlator.Layout())
  , m_CodeByAtom(atoms.dictionary.atoms)
{
  for (const Scene::Frame & frame : scene.Frames())
  {
    const Grid slabs =
      SlabsOf(frame.image, region.Intersection(frame.positions), atoms.tiles.step, atoms.dictionary.Reach());
    for (std::size_t slab = 0; slab < slabs.Count(); ++slab)
    {
      const Grid grid(slabs.Block(slab), atoms.tiles.step);
      for (std::size_t block = 0; block < grid.Count(); ++block)
      {
        m_Tiles.push_back({ &frame, grid.Block(block), nullptr, block == 0 });
      }
    }
  }
  emptyTiles.resize(m_Tiles.size());
  for (std::size_t tile = 0; tile < m_Tiles.size(); ++tile)
  {
    m_Tiles[tile].whenEmpty = &emptyTiles[tile];
  }
}

void
Refresher::ForEachTile(const std::function<bool(const Tile &)> & isWanted, const std::function<void(Tile &)> & visit)
{
  std::vector<Tile *> wanted;
  for (auto tile = m_Tiles.begin(); tile != m_Tiles.end(); wanted.clear())
  {
    Box          hull;
    std::int64_t area = 0;
    const auto   end = std::find_if(tile + 1, m_Tiles.end(), [](const Tile & next) { return next.startsSlab; });
    for (; tile != end; ++tile)
    {
      if (isWanted(*tile))
      {
        wanted.push_back(&*tile);
        hull = Hull(hull, tile->positions);
        area += tile->positions.Count();
      }
    }
    // A few scattered tiles are quicker to fetch one by one.
    if (3 * area > hull.Count())
    {
      m_Scene.Hold(*wanted.front()->frame, hull.Grown({}, m_Atoms.dictionary.Reach()));
    }
    std::for_each(wanted.begin(), wanted.end(), [&](Tile * one) { visit(*one); });
  }
}

float
Refresher::MeasureLambdaMax(float lambda, float ratio, const std::function<float(float)> & share)
{
  float largest = 0;
  bool  hasShared = false;
  ForEachTile([&](const Tile &) { return !m_MustStop(); },
              [&](Tile & tile) {
                const float leastLambda = std::max(lambda, ratio * largest);
                RefreshTile(tile, {}, { leastLambda, false }, std::min(leastLambda, largest));
                largest = std::max(largest, static_cast<float>(tile.summary.maxima.strongest));
                if (!std::exchange(hasShared, true))
                {
                  largest = share(largest);
                }
              });
  return hasShared ? largest : share(largest);
}

ResidualSummary
Refresher::Refresh(const Buckets<ScaledActivation> & code, const Penalty & penalty)
{
  for (Tile & tile : m_Tiles)
  {
    tile.fresh = tile.fresh || PassOver(tile, code, penalty);
  }
  ForEachTile([&](const Tile & tile) { return !tile.fresh && !m_MustStop(); },
              [&](Tile & tile) { RefreshTile(tile, code, penalty, penalty.lambda); });
  ResidualSummary summary;
  for (const Tile & tile : m_Tiles)
  {
    summary.Include(tile.summary);
  }
  return summary;
}

void
Refresher::Invalidate()
{
  for (Tile & tile : m_Tiles)
  {
    tile.fresh = false;
  }
}

void
Refresher::Invalidate(const Buckets<ScaledActivation> & changes)
{
  for (Tile & tile : m_Tiles)
  {
    tile.fresh = tile.fresh && IsEmpty(tile, changes);
  }
}

void
Refresher::Limit(double bytes)
{
  m_MostKept = (bytes - static_cast<double>(m_Tiles.capacity() * sizeof(Tile))) / sizeof(Kept);
  for (auto tile = m_Tiles.rbegin(); tile != m_Tiles.rend() && static_cast<double>(m_KeptCount) > m_MostKept; ++tile)
  {
    Thin(*tile);
  }
}

void
Refresher::Thin(Tile & tile)
{
  if (tile.isThinned || tile.entries.size() < Thinning / 2)
  {
    return;
  }
  std::vector<Kept> sample;
  for (std::size_t at = Thinning / 2 - 1; at < tile.entries.size(); at += Thinning)
  {
    sample.push_back(tile.entries[at]);
  }
  m_KeptCount -= tile.entries.size() - sample.size();
  tile.entries = std::move(sample);
  tile.isThinned = true;
}

std::vector<Entry>
Refresher::Candidates(const Buckets<ScaledActivation> & code, const Penalty & penalty, const Regions & windows)
{
  // The windows of other workers that reach into this one's region are few.
  Box region;
  for (const Tile & tile : m_Tiles)
  {
    region = Hull(region, tile.positions);
  }
  std::vector<Box> open;
  windows.ForEachMeeting(region, [&](int, const Box & window) { open.push_back(window); });
  const auto isOpen = [&](const Box & box) {
    return std::any_of(open.begin(), open.end(), [&](const Box & window) { return window.Overlaps(box); });
  };

  std::vector<Entry> candidates;
  candidates.reserve(
    std::accumulate(m_Tiles.begin(), m_Tiles.end(), std::size_t{ 0 }, [&](std::size_t sum, const Tile & tile) {
      return sum + (isOpen(tile.positions) ? tile.entries.size() : 0);
    }));
  const auto offer = [&](const Entry & entry) {
    if (IsCandidate(entry, penalty) &&
        std::any_of(open.begin(), open.end(), [&](const Box & window) { return window.Contains(entry.corner); }))
    {
      candidates.push_back(entry);
    }
  };
  for (const Tile & tile : m_Tiles)
  {
    if (!tile.isThinned && isOpen(tile.positions))
    {
      std::for_each(tile.entries.begin(), tile.entries.end(), [&](const Kept & kept) { offer(tile.Unpacked(kept)); });
    }
  }
  ForEachTile([&](const Tile & tile) { return tile.isThinned && isOpen(tile.positions); },
              [&](const Tile & tile) {
                Tile again{ tile.frame, tile.positions, tile.whenEmpty };
                Examine(again, code, penalty, penalty.lambda);
                std::for_each(m_Entries.begin(), m_Entries.end(), offer);
              });
  return candidates;
}

bool
Refresher::IsEmpty(const Tile & tile, const Buckets<ScaledActivation> & code) const
{
  const Index reach = m_Atoms.dictionary.Reach();
  return !code.AnyIn(tile.positions.Grown(reach, reach));
}

bool
Refresher::PassOver(Tile & tile, const Buckets<ScaledActivation> & code, const Penalty & penalty)
{
  // A correlation is taken to gain at most this share of lambda in one iteration of learning. One that
  // gains more is only found a few iterations late.
  constexpr float Pace = 0.06F;
  EmptyTile &     known = *tile.whenEmpty;
  const bool      isUnlikely = known.strongest < penalty.lambda * (1 - Pace * static_cast<float>(known.age + 1));
  if (std::isnan(known.misfit) ||
      !(penalty.scope == Scope::Support || (penalty.scope == Scope::Likely && isUnlikely)) || !IsEmpty(tile, code))
  {
    return false;
  }
  known.age += penalty.scope == Scope::Likely ? 1 : 0;
  m_KeptCount -= tile.entries.size();
  tile = { tile.frame, tile.positions, tile.whenEmpty, tile.startsSlab };
  tile.summary.sums.misfit = known.misfit;
  return true;
}

void
Refresher::RefreshTile(Tile & tile, const Buckets<ScaledActivation> & code, const Penalty & penalty, float ofInterest)
{
  if (m_MustStop())
  {
    return;
  }
  m_KeptCount -= tile.entries.size();
  tile = { tile.frame, tile.positions, tile.whenEmpty, tile.startsSlab, true };
  Examine(tile, code, penalty, ofInterest);
  tile.entries.reserve(m_Entries.size());
  for (const auto & [corner, atom, correlation, value] : m_Entries)
  {
    tile.entries.push_back({ static_cast<std::uint32_t>(tile.positions.Offset(corner)), atom, correlation, value });
  }
  m_KeptCount += tile.entries.size();
  if (static_cast<double>(m_KeptCount) > m_MostKept)
  {
    Thin(tile);
  }
}

void
Refresher::Examine(Tile & tile, const Buckets<ScaledActivation> & code, const Penalty & penalty, float ofInterest)
{
  const Dictionary & dictionary = m_Atoms.dictionary;
  m_Entries.clear();
  m_Residual.Draw(m_Scene, *tile.frame, dictionary, code, tile.positions.Grown({}, dictionary.Reach()));
  tile.summary.sums.misfit = m_Residual.SumOfSquares(m_Scene.PixelsCountedFor(*tile.frame, tile.positions)) / 2;

  for (Code & activations : m_CodeByAtom)
  {
    activations.clear();
  }
  code.ForEachIn(tile.positions, [&](const ScaledActivation & activation) {
    m_CodeByAtom[activation.atom].push_back(activation);
    ++tile.summary.sums.activations;
  });
  const bool isEmpty = IsEmpty(tile, code);
  if (isEmpty)
  {
    tile.whenEmpty->misfit = tile.summary.sums.misfit;
  }
  if (penalty.scope == Scope::Support)
  {
    code.ForEachIn(tile.positions, [&](const ScaledActivation & activation) {
      const float correlation = DotPatches(m_Residual.Pixels(),
                                           m_Residual.Extent(),
                                           dictionary.Atom(activation.atom),
                                           Support(dictionary, activation.corner),
                                           dictionary.channels);
      Keep(tile, activation, correlation, penalty);
    });
    return;
  }
  *tile.whenEmpty = { tile.whenEmpty->misfit };
  // By Cauchy and Schwarz, a faint residual proves that no atom correlates enough.
  const double largestEnergy = *std::max_element(m_Atoms.energies.begin(), m_Atoms.energies.end());
  if (tile.summary.sums.activations == 0)
  {
    if (const auto energy =
          m_Residual.BoundPatches(dictionary.atomSize, double{ ofInterest } * ofInterest / largestEnergy))
    {
      tile.whenEmpty->strongest = isEmpty ? static_cast<float>(std::sqrt(*energy * largestEnergy)) : INFINITY;
      return;
    }
  }
  float          strongest = 0;
  const Planes & layout = m_Correlator.Layout();
  m_Correlator.Load(m_Residual.Pixels(), m_Residual.Extent().Size());
  m_Selector.Begin(tile.positions, tile.summary.sums.activations, ofInterest, penalty.positive);
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    // A blank atom shares a transform with another, and would pick up its rounding errors.
    if (m_Atoms.inverseEnergies[atom] == 0 && m_CodeByAtom[atom].empty())
    {
      continue;
    }
    float * correlations = m_Correlator.Correlate(atom);
    for (const ScaledActivation & activation : m_CodeByAtom[atom])
    {
      float & correlation = correlations[layout.At(Subtract(activation.corner, tile.positions.lower))];
      Keep(tile, activation, correlation, penalty);
      correlation = 0;
    }
    m_Selector.Scan(atom, correlations);
    if (isEmpty && penalty.scope == Scope::Likely)
    {
      strongest = std::max(strongest, loops::FindRange(correlations, layout.length).largest);
    }
  }
  tile.whenEmpty->strongest = isEmpty && penalty.scope == Scope::Likely ? strongest : INFINITY;
  tile.summary.maxima.strongest = std::max<double>(tile.summary.maxima.strongest, m_Selector.Finish(m_Entries));
}

void
Refresher::Keep(Tile & tile, const ScaledActivation & activation, float correlation, const Penalty & penalty)
{
  const Dictionary & dictionary = m_Atoms.dictionary;
  const Entry &      entry =
    m_Entries.emplace_back(Entry{ activation.corner, activation.atom, correlation, activation.value });
  float energy = m_Atoms.energies[activation.atom];
  if (const std::vector<float> & precisions = m_Residual.Precisions(); !precisions.empty())
  {
    const float * squares = m_Atoms.squares.Atom(activation.atom);
    energy = DotPatches(
      precisions.data(), m_Residual.Extent(), squares, Support(dictionary, activation.corner), dictionary.channels);
  }
  auto & [sums, maxima] = tile.summary;
  sums.l1Norm += std::abs(activation.value);
  sums.fitProduct += double{ activation.value } * correlation;
  maxima.strongest = std::max<double>(maxima.strongest, penalty.Strength(correlation));
  maxima.supportViolation = std::max<double>(maxima.supportViolation, penalty.Violation(entry, energy));
  maxima.scaledValue = std::max<double>(maxima.scaledValue, std::abs(activation.value) * energy);
}
} // namespace dicodile
