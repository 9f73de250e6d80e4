#include "learning/FourierHessian.h"

namespace dicodile
{
FourierHessian::FourierHessian(const Dictionary & dictionary, const Statistics & statistics)
  : m_Support{ {}, dictionary.atomSize }
  , m_Atoms(dictionary.atoms)
  , m_Channels(dictionary.channels)
  , m_Size(Fourier::GoodSize(Statistics::Shifts(dictionary).Size()))
  , m_Fourier(m_Size, m_Size)
  , m_Length(m_Fourier.Input().length)
  , m_Phi(Buffer::Zeros(m_Length * m_Atoms * m_Atoms))
  , m_Spectra(Buffer::Zeros(m_Length * m_Atoms))
  , m_Padded(Buffer::Zeros(m_Length))
  , m_Sum(m_Length)
  , m_Output(m_Length)
  , m_Scratch(m_Fourier.ScratchLength())
{
  const Box                shifts = Statistics::Shifts(dictionary);
  std::vector<std::size_t> wrapped;
  ForEachIndex(shifts, [&](const Index & shift) {
    wrapped.push_back(
      m_Fourier.Input().At(PerAxis([&](int axis) { return (shift[axis] + m_Size[axis]) % m_Size[axis]; })));
  });

  // Row a holds the transforms of phi[b][a], which is phi[a][b] reversed.
  const double normalisation = 1.0 / static_cast<double>(Volume(m_Size));
  for (int a = 0; a < m_Atoms; ++a)
  {
    for (int b = 0; b < m_Atoms; ++b)
    {
      const double * phi = &statistics.phi[Statistics::PairStart(dictionary, std::min(a, b), std::max(a, b))];
      for (std::size_t shift = 0; shift < wrapped.size(); ++shift)
      {
        m_Padded.Data()[wrapped[shift]] =
          static_cast<float>(normalisation * phi[b <= a ? shift : wrapped.size() - 1 - shift]);
      }
      m_Fourier.Run(m_Padded.Data(), m_Phi.Data() + (m_Length * a * m_Atoms) + (m_Length * b), m_Scratch.Data());
    }
  }
}

template <typename TVisitor>
void
FourierHessian::ForEachValue(int firstChannel, const TVisitor & visit) const
{
  const std::size_t width = m_Support.upper[0];
  for (int part = 0; part < std::min(2, m_Channels - firstChannel); ++part)
  {
    ForEachRow(m_Support, [&](const Index & row) {
      const std::size_t inAtom = m_Support.Offset(row) * m_Channels + firstChannel + part;
      const std::size_t inTransform = m_Fourier.Input().At(row) + part;
      for (std::size_t x = 0; x < width; ++x)
      {
        visit(inAtom + x * m_Channels, inTransform + 2 * x);
      }
    });
  }
}

void
FourierHessian::Apply(const float * direction, float * product)
{
  const std::size_t atomLength = m_Support.Count() * m_Channels;
  for (int channel = 0; channel < m_Channels; channel += 2)
  {
    std::fill_n(m_Padded.Data(), m_Length, 0.0F);
    for (int atom = 0; atom < m_Atoms; ++atom)
    {
      ForEachValue(
        channel, [&](std::size_t from, std::size_t to) { m_Padded.Data()[to] = direction[atom * atomLength + from]; });
      m_Fourier.Run(m_Padded.Data(), m_Spectra.Data() + atom * m_Length, m_Scratch.Data());
    }
    for (int atom = 0; atom < m_Atoms; ++atom)
    {
      loops::SumConjugateProducts(
        m_Sum.Data(), m_Spectra.Data(), m_Phi.Data() + m_Length * atom * m_Atoms, m_Atoms, m_Length);
      m_Fourier.Run(m_Sum.Data(), m_Output.Data(), m_Scratch.Data());
      // Transforming twice with the same sign leaves the result conjugated.
      ForEachValue(channel, [&](std::size_t to, std::size_t from) {
        product[atom * atomLength + to] = from % 2 == 0 ? m_Output.Data()[from] : -m_Output.Data()[from];
      });
    }
  }
}
} // namespace dicodile
