#ifndef dicodile_GramTable_h
#define dicodile_GramTable_h

#include "kernels/Correlator.h"

#include <atomic>

namespace dicodile
{
/** The Gram matrix of the shifted atoms, which is a table of their cross-correlations. It says how much a change of one
 * coordinate's scaled value moves another's beta. Threads share it.
 *
 * An atom's table is made when the atom first moves, for as long as memory allows. */
class GramTable
{
public:
  static constexpr double DefaultBytes = 512e6;

  GramTable(const Dictionary & dictionary, const std::vector<float> & inverseEnergies, double bytes = DefaultBytes);

  /** Table(a)[Key(q, b) - Origin(p)] is Direct(a, p, b, q), for q within reach of p. Table(a)[-1] is 0. Null if it does
   * not fit. */
  const float *
  Table(int atom) const;

  [[nodiscard]] bool
  AllFit() const
  {
    return m_Capacity == m_Dictionary.atoms;
  }

  /** The Gram matrix's eigenvalues for atoms of norm 1, averaged with themselves as weights: 1 for orthogonal atoms,
   * and hundreds for smooth ones. All tables must fit. */
  [[nodiscard]] double
  TypicalEigenvalue() const;

  /** What the stores take when they are full. */
  [[nodiscard]] double
  Bytes() const
  {
    return static_cast<double>(sizeof(float) * m_TableLength * m_Capacity) + m_Spectra.Bytes();
  }

  [[nodiscard]] std::int32_t
  Key(const Index & corner, int atom) const
  {
    // Only differences of keys matter, and those are small, so the sum may wrap around.
    return static_cast<std::int32_t>(static_cast<std::uint32_t>(m_Shifts.Offset(corner) + atom * m_Shifts.Count()));
  }

  [[nodiscard]] std::int32_t
  Origin(const Index & corner) const
  {
    return Key(Subtract(corner, m_Dictionary.Reach()), 0);
  }

  /** The two placed atoms' inner product, over the first one's squared norm. */
  [[nodiscard]] float
  Direct(int atom, const Index & corner, int otherAtom, const Index & otherCorner) const;

private:
  void
  Fill(int atom, float * table) const;

  const Dictionary &                              m_Dictionary;
  const std::vector<float> &                      m_InverseEnergies;
  Box                                             m_Shifts;
  AtomSpectra                                     m_Spectra;
  std::size_t                                     m_TableLength;
  int                                             m_Capacity;
  Buffer                                          m_Store;
  mutable std::atomic<int>                        m_Claimed = 0;
  mutable std::vector<std::atomic<const float *>> m_Tables;
  mutable std::vector<std::once_flag>             m_Made;
};
} // namespace dicodile

#endif
