#include "jobs/detect/MatchedFilter.h"

#include "jobs/detect/Constants.h"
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
  const Index                     tileSize = ChooseTileSize(atoms, box.Size());
  const Grid                      tiles(box, Subtract(tileSize, atoms.Reach()));
  const AtomSpectra               spectra(atoms, tileSize, Subtract(tileSize, atoms.Reach()));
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
    const float * pair = nullptr;
    for (int atom = 0; atom < atoms.atoms; ++atom)
    {
      // One transform yields two atoms, interleaved.
      if (atom % 2 == 0)
      {
        pair = correlator.Correlate(atom / 2);
      }
      ForEachRow(centres, [&](const Index & row) {
        const float * from = pair + correlator.Layout().At(Subtract(row, centres.lower)) + atom % 2;
        for (int x = 0; x < centres.Size()[0]; ++x)
        {
          maps[atom][box.Offset(row) + x] = from[2 * x];
        }
      });
    }
  }
  return maps;
}

} // namespace

MatchedFilter::MatchedFilter(const Image & residual, const Image & precisions, const Patterns & patterns)
  : significances(residual.box, 1, -INFINITY)
  , values(significances.values.size())
  , atoms(values.size())
{
  Dictionary dictionary = AsDictionary(patterns, patterns.front().Size(), residual.channels);
  const auto correlations = Correlate(dictionary, residual.box, residual.With(precisions, std::multiplies<>()).values);
  for (float & value : dictionary.values)
  {
    value *= value;
  }
  const auto hessians = Correlate(dictionary, residual.box, precisions.values);
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    const float least =
      search::LeastRelativeHessian * *std::max_element(hessians[atom].begin(), hessians[atom].end()) + Tiny;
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
      if (atom == 0 && at % noise::InflationThinning == 0 && hessian > search::SampledOverLeastHessian * least)
      {
        sample.push_back(significance);
      }
    }
  }
}
} // namespace dicodile::detection
