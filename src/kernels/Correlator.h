#ifndef dicodile_Correlator_h
#define dicodile_Correlator_h

#include "dicodile/Model.h"
#include "kernels/Buffer.h"
#include "kernels/Fourier.h"

#include <atomic>
#include <cmath>
#include <mutex>

namespace dicodile
{
/** However small the atoms are, a tile may be this long: along a signal, and along each axis of anything else. */
constexpr int UsualLine = 2048;
constexpr int UsualSide = 80;

/** How the overlap-save method cuts an image. */
struct Tiles
{
  Index size;
  /** The positions that one tile yields. */
  Index step;
};

/** The transforms of a dictionary's atoms at one tile size, shared by threads.
 *
 * Two atoms ride in one complex transform, as its real and imaginary parts. */
class AtomSpectra
{
public:
  static constexpr double DefaultBytes = 256e6;

  /** The dictionary must outlive this. */
  AtomSpectra(const Dictionary & dictionary, const Tiles & tiles, double bytes = DefaultBytes);

  [[nodiscard]] int
  Pairs() const
  {
    return (m_Dictionary.atoms + 1) / 2;
  }

  /** What the store takes when it is full. */
  [[nodiscard]] double
  Bytes() const
  {
    return static_cast<double>(sizeof(float) * m_PairLength * m_StoredPairs);
  }

private:
  friend class Correlator;

  const Dictionary & m_Dictionary;
  Index              m_TileSize;
  Fourier            m_Fourier;
  Planes             m_Wanted;
  std::size_t        m_PairLength;
  /** Holds the first `m_StoredPairs` pairs. A limit on memory has the others transformed at each use. */
  int                                 m_StoredPairs;
  Buffer                              m_Spectra;
  mutable std::atomic<int>            m_NextToMake = 0;
  mutable std::vector<std::once_flag> m_Made;
};

/** The tiles with which correlating `positions` places with the dictionary is expected to be quickest. */
Tiles
ChooseTiles(const Dictionary & dictionary,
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

  /** The same for the part `box` of pixels that cover `held` one channel after another. */
  void
  LoadPlanar(const float * pixels, const Box & held, const Box & box);

  /** The correlations with an atom, as Layout() says. Valid until the next call. Asking for the atoms in order takes
   * one transform for two. */
  float *
  Correlate(int atom);

  [[nodiscard]] const Planes &
  Layout() const
  {
    return m_Spectra.m_Wanted;
  }

private:
  const float *
  PairSpectra(int pair);
  void
  TransformChannels(const float * real, const float * imaginary, const Box & box, float factor, float * spectra);

  const AtomSpectra & m_Spectra;
  Buffer              m_Tile;
  Buffer              m_Unstored;
  Buffer              m_Scratch;
  /** The input of a transform, or the correlations of a pair. */
  Buffer m_Planes;
  /** The second atom of that pair, until it is asked for. */
  int m_Waiting = -1;
};
} // namespace dicodile

#endif
