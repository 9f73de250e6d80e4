#ifndef dicodile_FourierHessian_h
#define dicodile_FourierHessian_h

#include "kernels/Fourier.h"
#include "learning/Statistics.h"

namespace dicodile
{
/** The misfit's Hessian in the dictionary: convolution with phi, done in the Fourier domain. */
class FourierHessian
{
public:
  FourierHessian(const Dictionary & dictionary, const Statistics & statistics);

  /** Both arrays are laid out like the dictionary. */
  void
  Apply(const float * direction, float * product);

private:
  /** Calls `visit(place in an atom, place in a transform)` for two channels, which share one complex transform. */
  template <typename TVisitor>
  void
  ForEachValue(int firstChannel, const TVisitor & visit) const;

  Box         m_Support;
  int         m_Atoms;
  int         m_Channels;
  Index       m_Size;
  Fourier     m_Fourier;
  std::size_t m_Length;
  Buffer      m_Phi;
  Buffer      m_Spectra;
  Buffer      m_Padded;
  Buffer      m_Sum;
  Buffer      m_Output;
  Buffer      m_Scratch;
};
} // namespace dicodile

#endif
