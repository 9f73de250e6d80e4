#include "jobs/code/DiscoveryCheckpoint.h"

#include "checkpoint/CheckpointFile.h"
#include "coding/Checkpointer.h"
#include "exchange/WorkerPool.h"
#include "storage/Paths.h"

#include <cmath>
#include <filesystem>

namespace dicodile
{
namespace
{
/** The numbers before the atoms: the cycles; whether the search has ended, occurrences are signed, and the patterns
 * recur alone; and the residual's deviation. Each atom's threshold and usual size then come before its values. */
constexpr std::size_t Leading = 5;
} // namespace

DiscoveryCheckpoint::DiscoveryCheckpoint(const LearningOptions &  options,
                                         const DiscoverySample &  sample,
                                         double                   highPass,
                                         discovery::SearchState & state)
{
  if (options.checkpoint.empty())
  {
    return;
  }
  m_Path = FollowLinks(options.checkpoint);
  m_Lock.emplace(options.checkpoint);
  Dictionary &        atoms = state.patterns.atoms;
  std::vector<double> identity = Checkpointer::Identify(atoms);
  identity.insert(identity.end(), atoms.atomSize.begin(), atoms.atomSize.end());
  identity.insert(identity.end(),
                  { 1.0 * options.atoms.value_or(0),
                    static_cast<double>(options.seed),
                    options.lambda.value_or(0),
                    options.significance.value_or(0),
                    options.positive ? 1.0 : 0.0,
                    highPass,
                    sample.scale.unit,
                    sample.scale.precision });
  m_Fingerprint = Fingerprint(
    HashValues(sample.pixels.values, 0) + HashValues(sample.precisions.values, ~std::uint64_t{ 0 } / 2), identity);
  if (!std::filesystem::exists(m_Path))
  {
    Save(state);
    return;
  }

  const Snapshot saved = ReadCheckpoint(m_Path, {});
  if (saved.fingerprint != m_Fingerprint)
  {
    throw std::runtime_error("the checkpoint " + options.checkpoint +
                             " belongs to another problem: the images, the sample of them or the options differ");
  }
  const std::vector<double> & numbers = saved.state;
  const std::size_t           length = 2 + atoms.ValuesPerAtom();
  constexpr double            Largest = 1e30;
  constexpr double            MostCycles = 1e6;
  if (numbers.size() < Leading || (numbers.size() - Leading) % length != 0 ||
      !(numbers[0] >= 0 && numbers[0] < MostCycles) ||
      !std::all_of(numbers.begin(), numbers.end(), [&](double number) { return std::abs(number) < Largest; }))
  {
    throw std::runtime_error("the checkpoint " + options.checkpoint + " is damaged: it holds no state of a search");
  }
  state = { state.patterns.Only({}),
            static_cast<int>(numbers[0]),
            numbers[3] != 0,
            numbers[1] != 0 ? Ending::Converged : Ending::NotRun };
  state.patterns.isSigned = numbers[2] != 0;
  state.patterns.deviation = numbers[4];
  for (auto first = numbers.begin() + Leading; first != numbers.end(); first += static_cast<std::ptrdiff_t>(length))
  {
    state.patterns.thresholds.push_back(first[0]);
    if (state.ending == Ending::Converged)
    {
      state.patterns.usualSizes.push_back(first[1]);
    }
    atoms.values.insert(atoms.values.end(), first + 2, first + static_cast<std::ptrdiff_t>(length));
    ++atoms.atoms;
  }
}

void
DiscoveryCheckpoint::Save(const discovery::SearchState & state) const
{
  if (m_Path.empty())
  {
    return;
  }
  const discovery::Patterns & patterns = state.patterns;
  Snapshot                    snapshot{ m_Fingerprint,
                                        { 1.0 * state.cycles,
                       state.ending == Ending::Converged ? 1.0 : 0.0,
                       patterns.isSigned ? 1.0 : 0.0,
                       state.recurAlone ? 1.0 : 0.0,
                                          patterns.deviation },
                                        {} };
  for (int atom = 0; atom < patterns.atoms.atoms; ++atom)
  {
    snapshot.state.push_back(patterns.thresholds[atom]);
    snapshot.state.push_back(patterns.usualSizes.empty() ? 0 : patterns.usualSizes[atom]);
    snapshot.state.insert(snapshot.state.end(), patterns.atoms.Atom(atom), patterns.atoms.Atom(atom + 1));
  }
  WorkerPool({}, 1).Run(
    [&](Exchange & exchange) { WriteCheckpoint(exchange, m_Path, RegionTable({ Box{} }), snapshot); });
}
} // namespace dicodile
