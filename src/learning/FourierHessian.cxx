#include "learning/FourierHessian.h"

namespace dicodile
{
namespace
{
/** Atom a, at shift s and in channel b, is the sum over p of z_b[p] z_a[p + s]. */
Dictionary
RowsOfPhi(const Dictionary & dictionary, const Statistics & statistics)
{
  const Box          shifts = Statistics::Shifts(dictionary);
  const std::int64_t all = shifts.Count();
  const std::int64_t ahead = Statistics::Ahead(dictionary).Count();
  const int          atoms = dictionary.atoms;
  Dictionary         rows{ shifts.Size(), atoms, atoms, std::vector<float>(all * atoms * atoms) };
  for (std::int64_t shift = 0; shift < ahead; ++shift)
  {
    for (int a = 0; a < atoms; ++a)
    {
      const double * phi = &statistics.phi[(a * ahead + shift) * atoms];
      for (int b = 0; b < atoms; ++b)
      {
        rows.Atom(b)[(all - ahead + shift) * atoms + a] = rows.Atom(a)[(ahead - 1 - shift) * atoms + b] =
          static_cast<float>(phi[b]);
      }
    }
  }
  return rows;
}
} // namespace

FourierHessian::FourierHessian(const Dictionary & dictionary, const Statistics & statistics)
  : m_Support{ {}, dictionary.atomSize }
  , m_Channels(dictionary.channels)
  , m_Phi(RowsOfPhi(dictionary, statistics))
  // What wraps around the tile meets only the zeros in front of the direction.
  , m_Spectra(m_Phi, { Fourier::GoodSize(m_Phi.atomSize), dictionary.atomSize }, INFINITY)
  , m_Correlator(m_Spectra)
  , m_Tile(m_Support.Count() * dictionary.atoms)
{}

void
FourierHessian::Apply(const float * direction, float * product)
{
  const std::size_t pixels = m_Support.Count();
  const std::size_t atoms = m_Phi.atoms;
  for (int channel = 0; channel < m_Channels; ++channel)
  {
    for (std::size_t atom = 0; atom < atoms; ++atom)
    {
      for (std::size_t pixel = 0; pixel < pixels; ++pixel)
      {
        m_Tile[pixel * atoms + atom] = direction[(atom * pixels + pixel) * m_Channels + channel];
      }
    }
    m_Correlator.Load(m_Tile.data(), m_Support.upper, Subtract(m_Support.upper, Ones));
    float * to = product + channel;
    for (int atom = 0; atom < m_Phi.atoms; ++atom)
    {
      const float * sums = m_Correlator.Correlate(atom);
      ForEachRow(m_Support, [&](const Index & row) {
        const float * from = sums + m_Correlator.Layout().At(row);
        for (int x = 0; x < m_Support.upper[0]; ++x, to += m_Channels)
        {
          *to = from[x];
        }
      });
    }
  }
}
} // namespace dicodile
