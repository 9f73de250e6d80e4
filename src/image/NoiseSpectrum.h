#ifndef dicodile_NoiseSpectrum_h
#define dicodile_NoiseSpectrum_h

#include "image/BlockSpectra.h"

namespace dicodile
{
/** The noise's power at each of a block's cosines.
 *
 * Each is measured in the blocks that are plainest at the others (Ponomarenko and others, 2007). What is left of the
 * picture in those goes on rising towards low frequencies, while noise levels off. That level is the plateau. */
struct NoiseSpectrum
{
  /** `factors` is each block's level, which is divided out. `previous` is the last estimate of the power. */
  NoiseSpectrum(const BlockSpectra & blocks, const Eigen::ArrayXf & factors, const Eigen::ArrayXf & previous);

  /** Of the noise alone. Its greatest value is the plateau. */
  Eigen::ArrayXf power;
  /** Of the plainest blocks, with what they hold of the picture. */
  Eigen::ArrayXf plain;
  bool           isWhite = true;
  /** Each cosine's weight in a block's level, which is high where there is noise and little else. */
  Eigen::ArrayXf band;
  /** Whether only its independence tells it from a picture, and not the shape of its spectrum too. */
  bool isDoubtful = false;
  /** Whether the spectrum levels off well above its finest frequencies, even if it then rises again. */
  bool hasPlateau = false;
  /** The least that two neighbouring rings of frequencies show together. */
  float dependence = 0;
};
} // namespace dicodile

#endif
