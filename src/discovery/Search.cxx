#include "discovery/Search.h"

#include "discovery/Aloneness.h"
#include "discovery/Births.h"
#include "discovery/Constants.h"
#include "discovery/Deaths.h"
#include "discovery/Energy.h"
#include "discovery/PatternFit.h"
#include "discovery/Thinning.h"
#include "discovery/Unions.h"
#include "image/NoiseModel.h"
#include "image/Robust.h"
#include "image/Windows.h"

#include <chrono>
#include <cmath>

namespace dicodile::discovery
{
namespace
{
struct Stopped
{
  Ending ending;
};

class Searcher
{
public:
  Searcher(Field field, SearchState & state, const LearningOptions & options)
    : m_Field(std::move(field))
    , m_State(state)
    , m_Patterns(state.patterns)
    , m_Options(options)
  {
    MeasureField();
  }

  Ending
  Run(const std::function<void(const SearchState &)> & afterCycle)
  {
    const int wanted = m_Options.atoms.value_or(MostPatterns);
    if (m_State.cycles == 0 && CountAtoms() == 0)
    {
      LearnFirstAtoms();
    }
    if (m_State.cycles == 0)
    {
      Settle(SettlingSteps);
    }
    bool isGrowing = true;
    while ((isGrowing || m_State.cycles < FallingCycles) && m_State.cycles < std::min(MostCycles, m_Options.iterations))
    {
      const int before = CountAtoms();
      Cycle(std::max(MostPatterns, wanted));
      ++m_State.cycles;
      isGrowing = CountAtoms() > before;
      if (afterCycle)
      {
        afterCycle(m_State);
      }
    }
    Code();
    CullStrictly(wanted);
    Settle(SettlingSteps);
    Code();
    CullStrictly(wanted);
    if (m_Occurrences.empty())
    {
      Code();
    }
    m_State.recurAlone = Unexplained().back() < MostUnexplained &&
                         Continuation(m_Field, m_Patterns.atoms, m_Occurrences) < MostContinuation;
    return isGrowing && CountAtoms() < wanted ? Ending::IterationLimit : Ending::Converged;
  }

  /** Orders the atoms by their occurrences, and gives each the sign of most of them. */
  void
  Tidy()
  {
    std::vector<double> balances(CountAtoms());
    std::vector<int>    counts(CountAtoms());
    for (const Activation & own : m_Occurrences)
    {
      balances[own.atom] += own.value > 0 ? 1 : -1;
      ++counts[own.atom];
    }
    for (int atom = 0; atom < CountAtoms(); ++atom)
    {
      if (const Image values = m_Patterns.Atom(atom); balances[atom] < 0)
      {
        m_Patterns.Set(atom, Image(values.box, values.channels) - values);
      }
    }
    std::vector<int> order(CountAtoms());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return counts[a] > counts[b]; });
    SetThresholds();
    m_Patterns = m_Patterns.Only(order);
    m_Patterns.deviation = m_Noise.deviation;
    std::transform(order.begin(), order.end(), std::back_inserter(m_Patterns.usualSizes), [&](int atom) {
      return m_Occurrences.empty() ? 0 : m_Events.sizes[atom];
    });
  }

private:
  [[nodiscard]] int
  CountAtoms() const
  {
    return m_Patterns.atoms.atoms;
  }

  [[nodiscard]] std::vector<double>
  Unexplained() const
  {
    return UnexplainedShares(m_Patterns.atoms, m_Occurrences, m_Events, m_Noise, m_Floor);
  }

  [[nodiscard]] double
  Seconds() const
  {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - m_Start).count();
  }

  /** Before there are atoms, the noise comes from its model. */
  void
  MeasureField()
  {
    Image       even = m_Field.Evened(m_Field.residual);
    const Image known =
      m_Field.weights.values.empty()
        ? even
        : even.With(m_Field.weights, [](float value, float weight) { return weight > 0 ? value : NAN; });
    std::vector<WeightedImage> sample;
    for (const Box & window : SpreadWindows(even.box, std::max(1, ModelValues / even.channels)))
    {
      sample.push_back({ known.Over(window), {} });
    }
    double pixels = 0;
    double seen = 0;
    for (const ChannelNoise & own : NoiseModel(sample, { even.box.Size() }, [] {}).channels)
    {
      pixels += own.typical * own.typical / even.channels;
      seen += std::pow(own.typical * own.plateau, 2) / even.channels;
    }
    m_Noise.deviation = m_Floor = std::sqrt(pixels);
    m_Seen = std::sqrt(seen);
    std::vector<double> energies;
    for (const Peak & peak : PeaksOf(even, m_Patterns.atoms.atomSize, m_Noise.deviation))
    {
      energies.push_back(std::max(peak.energy, 0.0));
    }
    m_Strong = std::sqrt(Quantile(energies, StrongQuantile));
  }

  /** What an occurrence must reach: a significance, and a share of a strong one that falls over the first cycles. */
  [[nodiscard]] double
  Threshold(double seen) const
  {
    const double fall = std::min(m_State.cycles / (FallingCycles - 1.0), 1.0);
    const double last =
      m_Options.lambda.value_or(std::max(m_Options.significance.value_or(Significance) * seen, LastShare * m_Strong));
    // The field's values are near 1, so this is the rounding of floats.
    return std::max({ last, fall < 1 ? FirstShare * std::pow(LastShare / FirstShare, fall) * m_Strong : 0, 1e-6 });
  }

  void
  SetThresholds()
  {
    m_Patterns.thresholds.resize(CountAtoms());
    for (int atom = 0; atom < CountAtoms(); ++atom)
    {
      m_Patterns.thresholds[atom] =
        Threshold(atom < static_cast<int>(m_Noise.seen.size()) ? m_Noise.seen[atom] : m_Seen);
    }
  }

  /** What every run of the solver gets. */
  void
  Prepare(CodingOptions & options) const
  {
    options.threads = m_Options.threads;
    options.mostThreads = m_Options.mostThreads;
    options.heartbeat = m_Options.heartbeat;
    options.allowance = m_Options.allowance;
    // Else a pattern that the edge cuts would be drawn by pieces of others.
    options.overhang = true;
    options.tolerance = CandidateTolerance;
    options.timeLimit = std::max(m_Options.timeLimit - Seconds(), 1e-3);
  }

  void
  Check(const CodingResult & result) const
  {
    const Progress progress{ m_State.cycles,
                             std::min(0.9, m_State.cycles / (FallingCycles + 2.0)),
                             result.certificate.cost,
                             result.certificate.dualityGap,
                             result.certificate.violation,
                             result.activationCount };
    if (result.ending == Ending::Aborted || (m_Options.observer && !m_Options.observer(progress)))
    {
      throw Stopped{ Ending::Aborted };
    }
    if (Seconds() > m_Options.timeLimit)
    {
      throw Stopped{ Ending::TimeLimit };
    }
  }

  /** A short run of plain learning finds patterns that are too faint to be matched one with another. */
  void
  LearnFirstAtoms()
  {
    LearningOptions options;
    Prepare(options);
    options.atoms = std::clamp(m_Options.atoms.value_or(0), FirstAtoms, MostPatterns);
    options.atomSize = m_Patterns.atoms.atomSize;
    options.seed = m_Options.seed;
    options.iterations = FirstIterations;
    options.centredAtoms = options.positive = true;
    options.lambda = LambdaInThresholds * Threshold(m_Seen);
    const LearningResult learned = Learn({ m_Field.data.View(m_Field.weights) }, options);
    const Patterns       all{ learned.dictionary, {}, false };
    for (int atom = 0; atom < static_cast<int>(learned.use.size()); ++atom)
    {
      if (learned.use[atom] > 0)
      {
        m_Patterns.Append(all.Atom(atom));
      }
    }
    Check(learned);
  }

  /** Atoms that are nearly constant belong to the background, if there is one. */
  void
  DropFlatAtoms()
  {
    std::vector<int> kept;
    for (int atom = 0; atom < CountAtoms(); ++atom)
    {
      const double sum = std::accumulate(m_Patterns.atoms.Atom(atom), m_Patterns.atoms.Atom(atom + 1), 0.0);
      if (m_Field.highPass == 0 || sum * sum <= MostFlatness * static_cast<double>(m_Patterns.atoms.ValuesPerAtom()))
      {
        kept.push_back(atom);
      }
    }
    if (!kept.empty() && static_cast<int>(kept.size()) < CountAtoms())
    {
      SetThresholds();
      m_Patterns = m_Patterns.Only(kept);
      m_Noise.seen.clear();
    }
  }

  /** Finds the occurrences of the present atoms. */
  void
  Code()
  {
    m_Occurrences.clear();
    DropFlatAtoms();
    if (CountAtoms() > 0)
    {
      if (static_cast<int>(m_Noise.seen.size()) != CountAtoms() && m_HasResidual)
      {
        m_Noise = Noise(m_Field, m_Patterns);
      }
      SetThresholds();
      CodingOptions options;
      Prepare(options);
      m_Patterns.SetPenalty(options, 1);
      CodingResult coded = Encode(m_Field.data.View(m_Field.weights), m_Patterns.atoms, options);
      Check(coded);
      m_Occurrences = Thin(m_Field, m_Patterns, std::move(coded.activations));
    }
    m_Field.Explain(m_Patterns.atoms, m_Occurrences);
    m_Noise = Noise(m_Field, m_Patterns);
    m_HasResidual = true;
    if (std::vector<double> seen = m_Noise.seen; !seen.empty())
    {
      m_Seen = Quantile(seen, 0.5);
    }
    m_Events = Events(m_Field, m_Patterns, m_Occurrences, m_Noise.deviation);
  }

  void
  Settle(int steps)
  {
    for (int step = 0; step < steps && CountAtoms() > 0; ++step)
    {
      Code();
      FitPatterns(m_Field, m_Occurrences, m_Events, m_Noise.deviation, m_Patterns);
    }
  }

  void
  Cull(int most, double sameShare)
  {
    const int before = CountAtoms();
    // Missing pixels leave an atom less certain, as more noise would.
    const double deviation = m_Noise.deviation / std::sqrt(m_Field.knownShare);
    m_Patterns =
      Survivors(m_Patterns, m_Events, deviation, m_Field.data.box.Count(), sameShare, most, !m_Options.positive);
    if (CountAtoms() < before)
    {
      m_Occurrences.clear();
      m_Noise.seen.clear();
    }
  }

  /** Once the atoms have settled, the misfit of their occurrences is the patterns' own variation. */
  void
  CullStrictly(int most)
  {
    const std::vector<double> shares = Unexplained();
    for (int atom = 0; atom < CountAtoms(); ++atom)
    {
      // Its occurrences do not look like it, as those of the others do.
      if (shares[atom] > std::max(MostUnexplained, WorstOverTypical * shares.back()))
      {
        m_Events.counts[atom] = 0;
      }
    }
    // Atoms that differ about as much as the occurrences of one atom do are one pattern.
    Cull(most, std::clamp(SameInVariations * shares.back(), SameShare, MostSameShare));
  }

  void
  Cycle(int most)
  {
    Code();
    // Each cycle has its own stream, so that a run that goes on from a checkpoint draws the same.
    std::mt19937_64 random(m_Options.seed * MostCycles + m_State.cycles);
    const int       births = std::min(
      most - CountAtoms(),
      std::max(LeastBirths, static_cast<int>(BirthsPerAtom * std::max(CountAtoms(), m_Options.atoms.value_or(0)))));
    std::vector<Image> born = Unions(m_Patterns, m_Occurrences);
    born.resize(std::min<std::size_t>(born.size(), LeastBirths));
    const std::vector<Image> ofGroups =
      Births(m_Field, m_Patterns, m_Occurrences, m_Events, m_Noise.deviation, Threshold(m_Seen), births, random);
    born.insert(born.end(), ofGroups.begin(), ofGroups.end());
    for (const Image & atom : born)
    {
      m_Patterns.Append(atom);
    }
    Settle(SettlingSteps);
    Cull(most, SameShare);
  }

  Field                                       m_Field;
  SearchState &                               m_State;
  Patterns &                                  m_Patterns;
  const LearningOptions &                     m_Options;
  const std::chrono::steady_clock::time_point m_Start = std::chrono::steady_clock::now();
  std::vector<Activation>                     m_Occurrences;
  Noise                                       m_Noise;
  Events                                      m_Events;
  bool                                        m_HasResidual = false;
  /** The deviation of the noise that its model finds, which unlike the residual holds no texture. */
  double m_Floor = 0;
  /** The noise as a typical atom sees it, and the size of a strong event. */
  double m_Seen = 0;
  double m_Strong = 0;
};
} // namespace

SearchState
Search(Field                                            field,
       SearchState                                      state,
       const LearningOptions &                          options,
       const std::function<void(const SearchState &)> & afterCycle)
{
  Searcher searcher(std::move(field), state, options);
  try
  {
    state.ending = searcher.Run(afterCycle);
  }
  catch (const Stopped & stopped)
  {
    state.ending = stopped.ending;
  }
  searcher.Tidy();
  return state;
}
} // namespace dicodile::discovery
