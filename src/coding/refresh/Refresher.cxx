#include "coding/refresh/Refresher.h"

#include "kernels/Patch.h"

#include <cmath>

namespace dicodile
{
void
Survey::Include(const Survey & other)
{
  sums.misfit += other.sums.misfit;
  sums.size += other.sums.size;
  sums.alignment += other.sums.alignment;
  sums.activations += other.sums.activations;
  maxima.strongest = std::max(maxima.strongest, other.maxima.strongest);
  maxima.supportViolation = std::max(maxima.supportViolation, other.maxima.supportViolation);
  maxima.mass = std::max(maxima.mass, other.maxima.mass);
}

Refresher::Refresher(const Scene & scene, const Box & region, const AtomTables & atoms, std::function<bool()> mustStop)
  : m_Scene(scene)
  , m_Atoms(atoms)
  , m_MustStop(std::move(mustStop))
  , m_Correlator(atoms.spectra)
  , m_Admission(atoms, m_Correlator.Layout())
  , m_SpikesByAtom(atoms.dictionary.atoms)
{
  for (const Scene::Frame & frame : scene.Frames())
  {
    const Grid grid(region.Intersection(frame.positions), atoms.tileStep);
    for (std::size_t block = 0; block < grid.Count(); ++block)
    {
      m_Tiles.push_back({ &frame, grid.Block(block) });
    }
  }
}

float
Refresher::MeasureLambdaMax(float lambda, float ratio)
{
  float largest = 0;
  for (Tile & tile : m_Tiles)
  {
    const float leastLambda = std::max(lambda, ratio * largest);
    RefreshTile(tile, {}, { leastLambda, false }, std::min(leastLambda, largest));
    largest = std::max(largest, static_cast<float>(tile.survey.maxima.strongest));
  }
  return largest;
}

Survey
Refresher::Refresh(const Buckets<Spike> & code, const Penalty & penalty)
{
  Survey survey;
  for (Tile & tile : m_Tiles)
  {
    if (!tile.fresh)
    {
      RefreshTile(tile, code, penalty, penalty.lambda);
    }
    survey.Include(tile.survey);
  }
  return survey;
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
Refresher::Invalidate(const Buckets<Spike> & changes)
{
  const Index reach = m_Atoms.dictionary.Reach();
  for (Tile & tile : m_Tiles)
  {
    changes.ForEachIn(tile.positions.Grown(reach, reach), [&](const Spike &) { tile.fresh = false; });
  }
}

std::vector<Entry>
Refresher::Candidates(const Penalty & penalty) const
{
  std::size_t count = 0;
  for (const Tile & tile : m_Tiles)
  {
    count += tile.entries.size();
  }
  std::vector<Entry> candidates;
  candidates.reserve(count);
  for (const Tile & tile : m_Tiles)
  {
    std::copy_if(tile.entries.begin(), tile.entries.end(), std::back_inserter(candidates), [&](const Entry & entry) {
      return entry.value != 0 || penalty.Strength(entry.correlation) > (1 - Admission::WidestMargin) * penalty.lambda;
    });
  }
  return candidates;
}

void
Refresher::RefreshTile(Tile & tile, const Buckets<Spike> & code, const Penalty & penalty, float ofInterest)
{
  if (m_MustStop())
  {
    return;
  }
  const Dictionary & dictionary = m_Atoms.dictionary;
  m_Residual.Draw(m_Scene, *tile.frame, dictionary, code, tile.positions.Grown({}, dictionary.Reach()));
  tile = { tile.frame, tile.positions, true };
  tile.survey.sums.misfit = m_Residual.SumOfSquares(m_Scene.PixelsCountedFor(*tile.frame, tile.positions)) / 2;

  for (Code & spikes : m_SpikesByAtom)
  {
    spikes.clear();
  }
  code.ForEachIn(tile.positions, [&](const Spike & spike) {
    m_SpikesByAtom[spike.atom].push_back(spike);
    ++tile.survey.sums.activations;
  });
  if (penalty.lambda == 0)
  {
    m_Entries.clear();
    code.ForEachIn(tile.positions, [&](const Spike & spike) {
      const float correlation = DotPatches(m_Residual.Pixels(),
                                           m_Residual.Extent(),
                                           dictionary.Atom(spike.atom),
                                           Support(dictionary, spike.corner),
                                           dictionary.channels);
      Keep(tile, spike, correlation, penalty);
    });
    tile.entries = m_Entries;
    return;
  }
  // By Cauchy and Schwarz, a faint residual proves that no atom correlates enough.
  const double largestEnergy = *std::max_element(m_Atoms.energies.begin(), m_Atoms.energies.end());
  if (tile.survey.sums.activations == 0 &&
      m_Residual.StrongestPatch(dictionary.atomSize).energy * largestEnergy <= double{ ofInterest } * ofInterest)
  {
    return;
  }
  const ComplexLayout & layout = m_Correlator.Layout();
  m_Entries.clear();
  m_Correlator.Load(m_Residual.Pixels(), m_Residual.Extent().Size());
  m_Admission.Begin(tile.positions, tile.survey.sums.activations, ofInterest, penalty.positive);
  for (int pair = 0; pair < m_Atoms.spectra.Pairs(); ++pair)
  {
    float * correlations = m_Correlator.Correlate(pair);
    for (int atom = 2 * pair; atom < std::min(2 * pair + 2, dictionary.atoms); ++atom)
    {
      for (const Spike & spike : m_SpikesByAtom[atom])
      {
        float & correlation = correlations[layout.At(Subtract(spike.corner, tile.positions.lower)) + atom % 2];
        Keep(tile, spike, correlation, penalty);
        correlation = 0;
      }
    }
    m_Admission.Scan(pair, correlations);
  }
  tile.survey.maxima.strongest = std::max<double>(tile.survey.maxima.strongest, m_Admission.Finish(m_Entries));
  tile.entries = m_Entries;
}

void
Refresher::Keep(Tile & tile, const Spike & spike, float correlation, const Penalty & penalty)
{
  const Dictionary & dictionary = m_Atoms.dictionary;
  const Entry &      entry = m_Entries.emplace_back(Entry{ spike.corner, spike.atom, correlation, spike.value });
  float              energy = m_Atoms.energies[spike.atom];
  if (const std::vector<float> & precisions = m_Residual.Precisions(); !precisions.empty())
  {
    const float * squares = m_Atoms.squares.Atom(spike.atom);
    energy = DotPatches(
      precisions.data(), m_Residual.Extent(), squares, Support(dictionary, spike.corner), dictionary.channels);
  }
  auto & [sums, maxima] = tile.survey;
  sums.size += std::abs(spike.value);
  sums.alignment += double{ spike.value } * correlation;
  maxima.strongest = std::max<double>(maxima.strongest, penalty.Strength(correlation));
  maxima.supportViolation = std::max<double>(maxima.supportViolation, penalty.Violation(entry, energy));
  maxima.mass = std::max<double>(maxima.mass, std::abs(spike.value) * energy);
}
} // namespace dicodile
