#include "jobs/detect/MatchedFilter.h"

#include "jobs/detect/Constants.h"
#include "jobs/detect/Typical.h"
#include "kernels/Correlator.h"
#include "kernels/Patch.h"

#include <cmath>

namespace dicodile::detection
{
namespace
{
/** For each atom, its correlation with values on a box, when centred on each pixel. */
std::vector<std::vector<float>>
Correlate(const Dictionary & atoms, const Box & box, const std::vector<float> & values)
{
  const Tiles                     chosen = ChooseTiles(atoms, box.Size());
  const Grid                      tiles(box, chosen.step);
  const AtomSpectra               spectra(atoms, chosen);
  Correlator                      correlator(spectra);
  std::vector<std::vector<float>> maps(atoms.atoms, std::vector<float>(box.Count()));
  std::vector<float>              patch;
  for (std::size_t number = 0; number < tiles.Count(); ++number)
  {
    const Box centres = tiles.Block(number);
    const Box covered = centres.Grown(atoms.Half(), Subtract(atoms.Reach(), atoms.Half()));
    patch.assign(covered.Count() * atoms.channels, 0);
    AddPatch(patch.data(), covered, 1, values.data(), box, atoms.channels);
    correlator.Load(patch.data(), covered.Size());
    for (int atom = 0; atom < atoms.atoms; ++atom)
    {
      loops::CopyScaledRows(&maps[atom][box.Offset(centres.lower)],
                            RowsOf(centres, box, 1),
                            1,
                            correlator.Correlate(atom),
                            correlator.Layout().RowsOf(centres.Size()));
    }
  }
  return maps;
}

} // namespace

MatchedFilter::MatchedFilter(const Image &    residual,
                             const Image &    precisions,
                             const Patterns & patterns,
                             const Image &    zones)
  : significances(residual.box, 1, -INFINITY)
  , values(significances.values.size())
  , atoms(values.size())
{
  const int          channels = residual.channels;
  std::vector<float> typical(channels);
  std::vector<float> weights(residual.values.size());
  std::vector<float> weighted(weights.size());
  for (int channel = 0; channel < channels; ++channel)
  {
    typical[channel] = QuantileOfPositives(precisions, channel, 0.5);
    for (std::size_t at = channel; at < weights.size(); at += channels)
    {
      weights[at] = std::min(precisions.values[at], search::LargestRelativePrecision * typical[channel]);
      weighted[at] = weights[at] * residual.values[at];
      if (weighted[at] * residual.values[at] > search::LargestSigmas * search::LargestSigmas)
      {
        weighted[at] = std::copysign(search::LargestSigmas * std::sqrt(weights[at]), weighted[at]);
      }
    }
  }
  Dictionary dictionary = AsDictionary(patterns, patterns.front().Size(), channels);
  const auto correlations = Correlate(dictionary, residual.box, weighted);
  weighted = std::vector<float>();
  for (float & value : dictionary.values)
  {
    value *= value;
  }
  const auto hessians = Correlate(dictionary, residual.box, weights);
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    float typicalHessian = 0;
    for (std::size_t at = 0; at < dictionary.ValuesPerAtom(); ++at)
    {
      typicalHessian += dictionary.Atom(atom)[at] * typical[at % channels];
    }
    const float least = search::LeastRelativeHessian * typicalHessian + Tiny;
    for (std::size_t at = 0; at < values.size(); ++at)
    {
      const float hessian = std::max(hessians[atom][at], least);
      const float significance = correlations[atom][at] / std::sqrt(hessian);
      if (significance > significances.values[at])
      {
        significances.values[at] = significance;
        values[at] = correlations[atom][at] / hessian;
        atoms[at] = atom;
      }
      if (atom == 0 && at % noise::InflationThinning == 0 && hessian > search::SampledOverLeastHessian * least &&
          (zones.values.empty() || zones.values[at] == 0))
      {
        sample.push_back(significance);
      }
    }
  }
}
} // namespace dicodile::detection
