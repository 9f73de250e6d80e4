#ifndef dicodile_FourierHessian_h
#define dicodile_FourierHessian_h

#include "kernels/Correlator.h"
#include "learning/Statistics.h"

namespace dicodile
{
/** The misfit's Hessian in the dictionary: correlation with phi, done in the Fourier domain.
 *
 * To the correlator, phi's rows are atoms, and the atoms of a direction are the channels of a tile. */
class FourierHessian
{
public:
  FourierHessian(const Dictionary & dictionary, const Statistics & statistics);

  /** Both arrays are laid out like the dictionary. */
  void
  Apply(const float * direction, float * product);

private:
  Box                m_Support;
  int                m_Channels;
  Dictionary         m_Phi;
  AtomSpectra        m_Spectra;
  Correlator         m_Correlator;
  std::vector<float> m_Tile;
};
} // namespace dicodile

#endif
