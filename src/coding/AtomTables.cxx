#include "coding/AtomTables.h"

namespace dicodile
{
namespace
{
std::vector<float>
Energies(const Dictionary & dictionary)
{
  std::vector<float> energies(dictionary.atoms);
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    energies[atom] = static_cast<float>(loops::SumOfSquares(dictionary.Atom(atom), dictionary.ValuesPerAtom()));
  }
  return energies;
}

std::vector<float>
Inverted(std::vector<float> energies)
{
  // The largest atom is near 1, and the inverse of a smaller energy could overflow in a product.
  constexpr float Faintest = 1e-24F;
  for (float & energy : energies)
  {
    energy = energy > Faintest ? 1 / energy : 0;
  }
  return energies;
}

Dictionary
Squared(Dictionary atoms)
{
  std::transform(
    atoms.values.begin(), atoms.values.end(), atoms.values.begin(), [](float value) { return value * value; });
  return atoms;
}
} // namespace

AtomTables::AtomTables(Dictionary source, const Index & positions, const Budget & budget)
  : dictionary(std::move(source))
  , energies(Energies(dictionary))
  , inverseEnergies(Inverted(energies))
  , squares(Squared(dictionary))
  , padded(dictionary)
  , tiles(ChooseTiles(dictionary, positions, std::min(budget.Spectra(), AtomSpectra::DefaultBytes), budget.tilePixels))
  , spectra(dictionary, tiles, std::min(budget.Spectra(), AtomSpectra::DefaultBytes))
  , gram(dictionary, inverseEnergies, std::min(budget.Gram(), GramTable::DefaultBytes))
{}

std::shared_ptr<const AtomTables>
AtomTableCache::Get(int generation, const Dictionary & dictionary, const Index & positions, const Budget & budget)
{
  const std::lock_guard lock(m_Mutex);
  if (generation != m_Generation)
  {
    m_Atoms.reset();
    m_Atoms = std::make_shared<const AtomTables>(dictionary, positions, budget);
    m_Generation = generation;
  }
  return m_Atoms;
}
} // namespace dicodile
