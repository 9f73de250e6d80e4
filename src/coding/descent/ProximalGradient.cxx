#include "coding/descent/ProximalGradient.h"

#include "kernels/Patch.h"

#include <Eigen/Core>

#include <utility>

namespace dicodile
{
namespace
{
/** Codes that suit the method take about 70. Past this, coordinate descent does better. */
constexpr int MostIterations = 300;
/** The curvature that an iteration assumes, over that of the one before; and over one that a step met, if that was
 * more. From 0.85 to 0.97, and from 1.1 to 1.5, the iterations on a dense signal were the same within a tenth. */
constexpr double Boldness = 0.9;
constexpr double Caution = 1.1;
/** Steps in a row that fail from rest show that the cost is as low as floats can tell. */
constexpr int MostFailures = 12;

Dictionary
Transposed(const Dictionary & atoms)
{
  Dictionary        transposed{ atoms.atomSize, atoms.atoms, atoms.channels, atoms.values };
  const std::size_t pixels = Volume(atoms.atomSize);
  for (int atom = 0; atom < atoms.atoms; ++atom)
  {
    for (std::size_t at = 0; at < atoms.ValuesPerAtom(); ++at)
    {
      transposed.Atom(static_cast<int>(at % atoms.channels))[(pixels - 1 - at / atoms.channels) * atoms.atoms + atom] =
        atoms.Atom(atom)[at];
    }
  }
  return transposed;
}

std::vector<float>
Planar(const float * pixels, std::int64_t count, int channels)
{
  std::vector<float> planar(count * channels);
  Eigen::Map<Eigen::MatrixXf>(planar.data(), count, channels) =
    Eigen::Map<const Eigen::MatrixXf>(pixels, channels, count).transpose();
  return planar;
}

Eigen::Map<Eigen::ArrayXf>
AsArray(std::vector<float> & values)
{
  return { values.data(), static_cast<Eigen::Index>(values.size()) };
}
} // namespace

double
ProximalGradient::Bytes(const AtomTables & atoms, const Index & positions)
{
  // Two codes, ten images, and the spectra of the transposed atoms, of two tiles and of their planes.
  const Dictionary & dictionary = atoms.dictionary;
  return sizeof(float) *
         (2.0 * dictionary.atoms * static_cast<double>(Volume(positions)) +
          10.0 * dictionary.channels * static_cast<double>(Volume(Add(positions, dictionary.Reach()))) +
          ((dictionary.channels + 4.0) * (dictionary.atoms + 2) + 8) * static_cast<double>(Volume(atoms.tiles.size)));
}

double
ProximalGradient::IterationTime(const AtomTables & atoms)
{
  // For each atom: a transform, half of one back, and its products. Fitted to dense codes of 1 and 7 channels.
  const Dictionary & dictionary = atoms.dictionary;
  const double overlap = static_cast<double>(Volume(atoms.tiles.size)) / static_cast<double>(Volume(atoms.tiles.step));
  return (dictionary.atoms + dictionary.channels) * (0.4 + 1.1 * overlap) +
         0.15 * overlap * dictionary.atoms * dictionary.channels;
}

ProximalGradient::ProximalGradient(const AtomTables &                atoms,
                                   const Penalty &                   penalty,
                                   const Box &                       positions,
                                   const Buckets<ScaledActivation> & code,
                                   const Residual &                  residual,
                                   const std::vector<float> &        precisions)
  : m_Atoms(atoms)
  , m_Penalty(penalty)
  , m_Positions(positions)
  , m_Pixels(residual.Extent())
  , m_Start(code)
  , m_Transposed(Transposed(atoms.dictionary))
  , m_TransposedSpectra(m_Transposed, atoms.tiles, INFINITY)
  , m_Analysis(atoms.spectra)
  , m_Synthesis(m_TransposedSpectra)
  , m_Values(Buffer::Zeros(positions.Count() * atoms.dictionary.atoms + loops::Padding))
  , m_Former(Buffer::Zeros(positions.Count() * atoms.dictionary.atoms + loops::Padding))
  , m_Target(Planar(residual.Pixels(), m_Pixels.Count(), atoms.dictionary.channels))
  , m_Fit(m_Target.size())
  , m_Residual(m_Target.size())
{
  m_Precisions = precisions.empty() ? std::vector<float>(m_Target.size(), 1)
                                    : Planar(precisions.data(), m_Pixels.Count(), atoms.dictionary.channels);
  code.ForEachIn(positions,
                 [&](const ScaledActivation & activation) { m_Values.Data()[PlaceOf(activation)] = activation.value; });
  Reconstruct(m_Values.Data(), m_Fit);
  AsArray(m_Target) += AsArray(m_Precisions) * AsArray(m_Fit);
}

std::size_t
ProximalGradient::PlaceOf(const ScaledActivation & activation) const
{
  return activation.atom * m_Positions.Count() + m_Positions.Offset(activation.corner);
}

void
ProximalGradient::Reconstruct(const float * values, std::vector<float> & pixels)
{
  const Grid tiles(m_Pixels, m_Atoms.tiles.step);
  for (std::size_t number = 0; number < tiles.Count(); ++number)
  {
    const Box tile = tiles.Block(number);
    m_Synthesis.LoadPlanar(values, m_Positions, tile.Grown(m_Transposed.Reach(), {}));
    for (int channel = 0; channel < m_Transposed.atoms; ++channel)
    {
      loops::CopyScaledRows(&pixels[channel * m_Pixels.Count() + m_Pixels.Offset(tile.lower)],
                            RowsOf(tile, m_Pixels, 1),
                            1,
                            m_Synthesis.Correlate(channel),
                            m_Synthesis.Layout().RowsOf(tile.Size()));
    }
  }
}

ProximalGradient::Step
ProximalGradient::TakeStep(float momentum, double curvature)
{
  Step       step;
  const Grid tiles(m_Positions, m_Atoms.tiles.step);
  for (std::size_t number = 0; number < tiles.Count(); ++number)
  {
    const Box tile = tiles.Block(number);
    m_Analysis.LoadPlanar(m_Residual.data(), m_Pixels, tile.Grown({}, m_Transposed.Reach()));
    for (int atom = 0; atom < m_Atoms.dictionary.atoms; ++atom)
    {
      const std::size_t first = PlaceOf({ tile.lower, atom, 0 });
      const auto        stepSize = static_cast<float>(m_Atoms.inverseEnergies[atom] / curvature);
      const auto [l1Norm, squares, largest] =
        loops::StepProximally({ momentum, stepSize, m_Penalty.Lowest(), m_Penalty.lambda },
                              m_Values.Data() + first,
                              m_Former.Data() + first,
                              RowsOf(tile, m_Positions, 1),
                              m_Analysis.Correlate(atom),
                              m_Analysis.Layout().RowsOf(tile.Size()));
      step.l1Norm += l1Norm;
      step.squares += double{ squares } * m_Atoms.energies[atom];
      step.violation = std::max(step.violation, curvature * largest * m_Atoms.energies[atom]);
    }
  }
  return step;
}

int
ProximalGradient::Run(float threshold, const std::function<bool()> & mustStop)
{
  std::vector<float> formerFit = m_Fit;
  std::vector<float> ahead = m_Fit;
  std::vector<float> change = m_Fit;
  std::vector<float> weighted = m_Fit;
  const auto         dot = [](const std::vector<float> & a, const std::vector<float> & b) {
    return loops::SumOfProducts(a.data(), b.data(), a.size());
  };
  double l1Norm = 0;
  m_Start.ForEachIn(m_Positions, [&](const ScaledActivation & activation) { l1Norm += std::abs(activation.value); });

  double curvature = 1;
  int    iterations = 0;
  for (int run = 0, failures = 0; iterations < MostIterations && failures < MostFailures && !mustStop();)
  {
    ++iterations;
    const float momentum = static_cast<float>(run) / static_cast<float>(run + 3);
    AsArray(ahead) = AsArray(m_Fit) + momentum * (AsArray(m_Fit) - AsArray(formerFit));
    AsArray(m_Residual) = AsArray(m_Target) - AsArray(m_Precisions) * AsArray(ahead);
    const Step step = TakeStep(momentum, curvature);
    Reconstruct(m_Former.Data(), formerFit);

    AsArray(change) = AsArray(formerFit) - AsArray(ahead);
    AsArray(weighted) = AsArray(m_Precisions) * AsArray(change);
    const double met = step.squares > 0 ? dot(change, weighted) / step.squares : 0;
    curvature = met > curvature ? Caution * met : Boldness * curvature;

    // The fall in cost is summed as one, since the difference of two costs would be mostly rounding.
    AsArray(change) = AsArray(formerFit) - AsArray(m_Fit);
    AsArray(weighted) = AsArray(m_Target) - AsArray(m_Precisions) * (AsArray(m_Fit) + AsArray(change) / 2);
    if (!(dot(change, weighted) >= m_Penalty.lambda * (step.l1Norm - l1Norm)))
    {
      failures += std::exchange(run, 0) == 0 ? 1 : 0;
      std::copy_n(m_Values.Data(), m_Positions.Count() * m_Atoms.dictionary.atoms, m_Former.Data());
      formerFit = m_Fit;
      continue;
    }
    std::swap(m_Values, m_Former);
    std::swap(m_Fit, formerFit);
    l1Norm = step.l1Norm;
    failures = 0;
    ++run;
    if (step.violation <= threshold)
    {
      break;
    }
  }
  return iterations;
}

void
ProximalGradient::ListChanges(std::vector<CoordinateChange> & changes)
{
  m_Start.ForEachIn(m_Positions, [&](const ScaledActivation & activation) {
    const float value = std::exchange(m_Values.Data()[PlaceOf(activation)], 0);
    changes.push_back({ activation.corner, activation.atom, value, value - activation.value });
  });
  const float * value = m_Values.Data();
  for (int atom = 0; atom < m_Atoms.dictionary.atoms; ++atom)
  {
    ForEachIndex(m_Positions, [&](const Index & corner) {
      if (*value != 0)
      {
        changes.push_back({ corner, atom, *value, *value });
      }
      ++value;
    });
  }
}
} // namespace dicodile
