#include "discovery/Matcher.h"

#include <cmath>

namespace dicodile::discovery
{
Matcher::Matcher(const Dictionary & atoms, const Index & reach)
  : m_Count(atoms.atoms)
  , m_Shifts(Add(Add(reach, reach), Ones))
  , m_Spectra(atoms, { Fourier::GoodSize(Add(m_Shifts, atoms.Reach())), m_Shifts })
  , m_Correlator(m_Spectra)
{}

std::vector<Matcher::Match>
Matcher::MatchesIn(const Image & image, bool isSigned)
{
  m_Correlator.Load(image.values.data(), image.box.Size());
  const Planes &     layout = m_Correlator.Layout();
  std::vector<Match> matches(m_Count);
  for (int atom = 0; atom < m_Count; ++atom)
  {
    const float * products = m_Correlator.Correlate(atom);
    float         best = 0;
    ForEachIndex({ {}, m_Shifts }, [&](const Index & shift) {
      const float product = products[layout.At(shift)];
      if (const float size = isSigned ? std::abs(product) : product; size > best)
      {
        best = size;
        matches[atom] = { product, shift };
      }
    });
    matches[atom].corner = Add(matches[atom].corner, image.box.lower);
  }
  return matches;
}
} // namespace dicodile::discovery
