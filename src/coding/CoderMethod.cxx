// Which method a round's descent takes. Times are in nanoseconds, from profiles of the benchmark's cases.
#include "coding/Coder.h"

#include "coding/descent/ProximalGradient.h"

namespace dicodile
{
namespace
{
double
SweepTime(const AtomTables & atoms, double entries)
{
  constexpr double VisitTime = 12;
  constexpr double ValueTime = 0.07;
  return entries * (VisitTime + ValueTime * atoms.padded.atomLength);
}

/** Iterations outnumber sweeps by about this times the root of the Gram matrix's typical eigenvalue. */
constexpr double IterationsPerSweep = 0.7;

bool
GradientIsQuicker(const AtomTables & atoms, const Scene & scene, double entries)
{
  double iteration = 0;
  for (const Scene::Frame & frame : scene.Frames())
  {
    iteration += static_cast<double>(frame.positions.Count()) * ProximalGradient::IterationTime(atoms);
  }
  const double sweep = SweepTime(atoms, entries);
  return sweep > iteration && atoms.gram.AllFit() &&
         sweep > iteration * IterationsPerSweep * std::sqrt(atoms.gram.TypicalEigenvalue());
}

/** A few sweeps settle a support, but need a buffer of all pixels. The table must be made, and its rows gathered. */
bool
SweepsAreQuickerOnSupport(const AtomTables & atoms, const Scene & scene, double entries, double neighbours)
{
  constexpr double Sweeps = 8;
  constexpr double ClearingTime = 0.4;
  constexpr double TableTime = 0.3;
  constexpr double RowTime = 400;
  constexpr double NeighbourTime = 2;
  const double     values = static_cast<double>(scene.Positions().Count()) * scene.Channels();
  return ClearingTime * values + Sweeps * SweepTime(atoms, entries) <
         TableTime * atoms.gram.Bytes() + entries * (RowTime + NeighbourTime * neighbours);
}

/** Sweeps need small atoms and a dense set. The bounds are where the two methods took the same time. Missing pixels
 * cost the table more rounds. */
bool
SweepsAreQuicker(const AtomTables & atoms, const Scene & scene, double neighbours)
{
  const double handicap = 1 + 15 * std::min(0.2, scene.MissingFraction());
  const auto   positions = static_cast<double>(Around({}, atoms.dictionary.Reach()).Count());
  return handicap * neighbours > std::max(100 + 0.8 * atoms.padded.atomLength, 0.7 * positions);
}
} // namespace

Method
Coder::ChooseMethod(const WorkEstimate & estimate, Round & round)
{
  constexpr double MostGradientBytes = 1e9;
  const double     entries = estimate.EntriesNear(m_Scene.Positions());
  const bool       wantsGradient =
    round.mayUseGradient && m_Penalty.scope != Scope::Support &&
    ProximalGradient::Bytes(*m_Atoms, m_LargestPiece) < std::min(MostGradientBytes, m_Budget.Descent()) &&
    GradientIsQuicker(*m_Atoms, m_Scene, entries);
  // Ranks may differ in their tiles and their rounding, and all must choose the same.
  const auto [objects, isStuck] = m_Exchange.Largest(std::array{ wantsGradient ? 0.0 : 1.0, m_IsStuck ? 1.0 : 0.0 });
  if (objects == 0)
  {
    return Method::Gradient;
  }
  // A cluster that defeats the table must not be cut by a border either.
  round.slowRounds += isStuck > 0 ? SlowRoundsAllowed : 0;
  // The table knows nothing of missing pixels, so it only bounds their cost; nor can it solve clusters.
  if (m_Scene.HasPrecisions() || !m_Atoms->gram.AllFit() || round.slowRounds >= SlowRoundsAllowed)
  {
    return Method::Sweeps;
  }
  const double neighbours = estimate.MeanNeighbours();
  if (m_Penalty.scope == Scope::Support && m_Penalty.lambda > 0)
  {
    return SweepsAreQuickerOnSupport(*m_Atoms, m_Scene, entries, neighbours) ? Method::Sweeps : Method::Table;
  }
  return SweepsAreQuicker(*m_Atoms, m_Scene, neighbours) ? Method::Sweeps : Method::Table;
}
} // namespace dicodile
