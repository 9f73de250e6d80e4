#ifndef dicodile_Correlator_h
#define dicodile_Correlator_h

#include "dicodile/Model.h"
#include "kernels/Fourier.h"

#include <atomic>
#include <cmath>
#include <mutex>

namespace dicodile
{
/** The transforms of a dictionary's atoms at one tile size, shared by threads.
 *
 * Two atoms ride in one complex transform, as its real and imaginary parts. */
class AtomSpectra
{
public:
  static constexpr double DefaultBytes = 256e6;

  /** Correlations will be right on the first `wanted` positions of a tile. The dictionary must outlive this. */
  AtomSpectra(const Dictionary & dictionary, const Index & tileSize, const Index & wanted, double bytes = DefaultBytes);

  [[nodiscard]] int
  Pairs() const
  {
    return (m_Dictionary.atoms + 1) / 2;
  }

  /** What the store takes when it is full. */
  [[nodiscard]] double
  Bytes() const
  {
    return static_cast<double>(sizeof(float) * m_Whole.Input().length * m_Dictionary.channels * m_StoredPairs);
  }

private:
  friend class Correlator;

  const Dictionary & m_Dictionary;
  Index              m_TileSize;
  Fourier            m_Whole;
  Fourier            m_Pruned;
  /** Holds the first `m_StoredPairs` pairs. A limit on memory has the others transformed at each use. */
  int                                 m_StoredPairs;
  Buffer                              m_Spectra;
  mutable std::atomic<int>            m_NextToMake = 0;
  mutable std::vector<std::once_flag> m_Made;
};

/** The tile size at which correlating `positions` places with the dictionary is expected to be quickest. */
Index
ChooseTileSize(const Dictionary & dictionary,
               const Index &      positions,
               double             spectraBytes = AtomSpectra::DefaultBytes,
               double             mostPixels = INFINITY);

/** Circular correlation of one tile with every atom, for the overlap-save method. One for each thread. */
class Correlator
{
public:
  explicit Correlator(const AtomSpectra & spectra);

  /** Takes `size` interleaved pixels, puts them `offset` into the tile, and makes the rest zero. */
  void
  Load(const float * pixels, const Index & size, const Index & offset = {});

  /** The correlations with atoms 2 pair and 2 pair + 1, interleaved as Layout() says. Valid until the next call. */
  float *
  Correlate(int pair);

  [[nodiscard]] const ComplexLayout &
  Layout() const
  {
    return m_Spectra.m_Pruned.Output();
  }

private:
  const float *
  PairSpectra(int pair);
  void
  TransformChannels(const float * real, const float * imaginary, const Box & box, float factor, float * spectra);

  const AtomSpectra & m_Spectra;
  std::size_t         m_Length;
  Buffer              m_Tile;
  Buffer              m_Unstored;
  Buffer              m_Input;
  Buffer              m_Scratch;
  Buffer              m_Output;
};
} // namespace dicodile

#endif
