#include "coding/descent/GramTable.h"

#include "geometry/Grid.h"
#include "kernels/Patch.h"

namespace dicodile
{
GramTable::GramTable(const Dictionary & dictionary, const std::vector<float> & inverseEnergies, double bytes)
  : m_Dictionary(dictionary)
  , m_InverseEnergies(inverseEnergies)
  , m_Shifts{ {}, Add(dictionary.atomSize, dictionary.Reach()) }
  , m_Spectra(dictionary, { Fourier::GoodSize(m_Shifts.upper), m_Shifts.upper }, bytes / 4)
  , m_TableLength(1 + m_Shifts.Count() * dictionary.atoms)
  , m_Capacity(
      static_cast<int>(std::min<double>(dictionary.atoms, bytes / static_cast<double>(sizeof(float) * m_TableLength))))
  , m_Store(m_Capacity * m_TableLength)
  , m_Tables(dictionary.atoms)
  , m_Made(dictionary.atoms)
{}

const float *
GramTable::Table(int atom) const
{
  if (const float * table = m_Tables[atom].load(std::memory_order_acquire))
  {
    return table;
  }
  std::call_once(m_Made[atom], [&] {
    const int slot = m_Claimed++;
    if (slot < m_Capacity)
    {
      float * table = m_Store.Data() + slot * m_TableLength;
      *table++ = 0;
      Fill(atom, table);
      m_Tables[atom] = table;
    }
  });
  return m_Tables[atom];
}

double
GramTable::TypicalEigenvalue() const
{
  // That is the mean sum of the squares in a row, of which a few tell enough.
  constexpr int MostRows = 4;
  const auto    shifts = static_cast<std::size_t>(m_Shifts.Count());
  double        sum = 0;
  int           rows = 0;
  for (int atom = 0; atom < m_Dictionary.atoms && rows < MostRows; ++atom)
  {
    if (m_InverseEnergies[atom] > 0)
    {
      ++rows;
      for (int other = 0; other < m_Dictionary.atoms; ++other)
      {
        sum += loops::SumOfSquares(Table(atom) + other * shifts, shifts) * m_InverseEnergies[other] /
               m_InverseEnergies[atom];
      }
    }
  }
  return sum / std::max(rows, 1);
}

void
GramTable::Fill(int atom, float * table) const
{
  Correlator correlator(m_Spectra);
  correlator.Load(m_Dictionary.Atom(atom), m_Dictionary.atomSize, m_Dictionary.Reach());
  for (int other = 0; other < m_Dictionary.atoms; ++other, table += m_Shifts.Count())
  {
    loops::CopyScaledRows(table,
                          RowsOf(m_Shifts, m_Shifts, 1),
                          m_InverseEnergies[atom],
                          correlator.Correlate(other),
                          correlator.Layout().RowsOf(m_Shifts.upper));
  }
}

float
GramTable::Direct(int atom, const Index & corner, int otherAtom, const Index & otherCorner) const
{
  return m_InverseEnergies[atom] * DotPatches(m_Dictionary.Atom(atom),
                                              Support(m_Dictionary, corner),
                                              m_Dictionary.Atom(otherAtom),
                                              Support(m_Dictionary, otherCorner),
                                              m_Dictionary.channels);
}
} // namespace dicodile
