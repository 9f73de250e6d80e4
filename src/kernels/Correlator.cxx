#include "kernels/Correlator.h"

#include "geometry/Grid.h"

#include <limits>
#include <utility>

namespace dicodile
{
namespace
{
/** Nanoseconds, fitted to the Correlator timings of benchmark/Kernels.cxx. */
double
ExpectedTime(const Dictionary & dictionary, const Index & positions, const Tiles & tiles, double spectraBytes)
{
  constexpr double CallTime = 150;
  constexpr double TileTime = 2000;
  constexpr double LoadTime = 0.6;
  constexpr double ProductTime = 0.15;
  /** Each doubling of a transform's arrays beyond a cache of this size adds this share to its time. */
  constexpr double CacheBytes = 0.7e6;
  constexpr double Spill = 0.3;

  const auto   values = static_cast<double>(Volume(tiles.size));
  const auto   count = static_cast<double>(Grid({ {}, positions }, tiles.step).Count());
  const double bytes = 2 * sizeof(float) * values * (2 + std::min(dictionary.channels, 3));
  const double slowness = 1 + Spill * std::log2(std::max(1.0, bytes / CacheBytes));
  const double pairs = DivideUp(dictionary.atoms, 2);
  const double spectra = pairs * dictionary.channels;
  const double forth = CallTime + Fourier::Cost(tiles.size, tiles.size) + values * LoadTime;
  const double back = CallTime + Fourier::Cost(tiles.size, tiles.step) + dictionary.channels * values * ProductTime;
  const double unstored = std::max(0.0, spectra - spectraBytes / (2 * sizeof(float) * values));
  // The spectra serve several refreshes.
  return slowness *
         (spectra * forth / 4 + count * (TileTime + (dictionary.channels + unstored) * forth + pairs * back));
}
} // namespace

Tiles
ChooseTiles(const Dictionary & dictionary, const Index & positions, double spectraBytes, double mostPixels)
{
  // Larger tiles gain little, and fewer of them can be skipped.
  constexpr int MostAtomsAcross = 8;
  const Index & atom = dictionary.atomSize;
  const int     least = CountLongAxes(positions) <= 1 ? UsualLine : UsualSide;
  const Index   most = PerAxis([&](int axis) {
    return std::min(positions[axis] + atom[axis] - 1, std::max(least, MostAtomsAcross * atom[axis]));
  });
  Tiles         best{};
  // The pixels beyond the limit, and then the time.
  std::pair<double, double> bestScore{ INFINITY, INFINITY };
  Fourier::ForEachSize(atom, most, [&](const Index & size) {
    const Index step = Subtract(size, dictionary.Reach());
    // A few positions past the last whole vector may cost more than they bring.
    const int vectors = step[0] - step[0] % static_cast<int>(loops::Padding);
    for (const int width : { step[0], vectors > 0 ? vectors : step[0] })
    {
      const Tiles     tiles{ size,
                         PerAxis([&](int axis) { return std::min(axis == 0 ? width : step[axis], positions[axis]); }) };
      const std::pair score{ std::max(0.0, static_cast<double>(Volume(size)) - mostPixels),
                             ExpectedTime(dictionary, positions, tiles, spectraBytes) };
      if (score < bestScore)
      {
        best = tiles;
        bestScore = score;
      }
    }
  });
  return best;
}

AtomSpectra::AtomSpectra(const Dictionary & dictionary, const Tiles & tiles, double bytes)
  : m_Dictionary(dictionary)
  , m_TileSize(tiles.size)
  , m_Fourier(tiles.size)
  , m_Wanted(tiles.step, tiles.size)
  , m_PairLength(2 * Volume(tiles.size) * dictionary.channels)
  , m_StoredPairs(
      static_cast<int>(std::min<double>(Pairs(), bytes / static_cast<double>(sizeof(float) * m_PairLength))))
  , m_Spectra(m_PairLength * m_StoredPairs)
  , m_Made(m_StoredPairs)
{}

Correlator::Correlator(const AtomSpectra & spectra)
  : m_Spectra(spectra)
  , m_Tile(spectra.m_PairLength)
  , m_Unstored(spectra.m_StoredPairs < spectra.Pairs() ? spectra.m_PairLength : 0)
  , m_Scratch(Buffer::Zeros(spectra.m_Fourier.ScratchLength()))
  , m_Planes(Buffer::Zeros(2 * Planes(spectra.m_TileSize, spectra.m_TileSize).length + loops::Padding))
{}

void
Correlator::TransformChannels(const float * real,
                              const float * imaginary,
                              const Box &   box,
                              float         factor,
                              float *       spectra)
{
  const int    channels = m_Spectra.m_Dictionary.channels;
  const int    width = box.Size()[0];
  const Planes layout(box.upper, m_Spectra.m_TileSize);
  m_Waiting = -1;
  std::fill_n(m_Planes.Data(), 2 * layout.length, 0.0F);
  for (int channel = 0; channel < channels; ++channel)
  {
    for (int part = 0; part < (imaginary == nullptr ? 1 : 2); ++part)
    {
      ForEachRow(box, [&](const Index & row) {
        const float * from = (part == 0 ? real : imaginary) + box.Offset(row) * channels + channel;
        float *       to = m_Planes.Data() + part * layout.length + layout.At(row);
        for (int x = 0; x < width; ++x)
        {
          to[x] = factor * from[static_cast<std::size_t>(x) * channels];
        }
      });
    }
    loops::TransformPlanes(m_Spectra.m_Fourier, layout, m_Planes.Data(), spectra, channel, channels, m_Scratch.Data());
  }
}

void
Correlator::Load(const float * pixels, const Index & size, const Index & offset)
{
  TransformChannels(pixels, nullptr, { offset, Add(offset, size) }, 1, m_Tile.Data());
}

void
Correlator::LoadPlanar(const float * pixels, const Box & held, const Box & box)
{
  const int    channels = m_Spectra.m_Dictionary.channels;
  const Box    common = box.Intersection(held);
  const int    width = common.Size()[0];
  const Planes layout(Subtract(common.upper, box.lower), m_Spectra.m_TileSize);
  m_Waiting = -1;
  std::fill_n(m_Planes.Data(), 2 * layout.length, 0.0F);
  for (int channel = 0; channel < channels; ++channel, pixels += held.Count())
  {
    ForEachRow(common, [&](const Index & row) {
      std::copy_n(pixels + held.Offset(row), width, m_Planes.Data() + layout.At(Subtract(row, box.lower)));
    });
    loops::TransformPlanes(
      m_Spectra.m_Fourier, layout, m_Planes.Data(), m_Tile.Data(), channel, channels, m_Scratch.Data());
  }
}

const float *
Correlator::PairSpectra(int pair)
{
  const Dictionary & dictionary = m_Spectra.m_Dictionary;
  const bool         stored = pair < m_Spectra.m_StoredPairs;
  float *            atoms = stored ? m_Spectra.m_Spectra.Data() + pair * m_Spectra.m_PairLength : m_Unstored.Data();
  const auto         transform = [&] {
    const float * second = 2 * pair + 1 < dictionary.atoms ? dictionary.Atom(2 * pair + 1) : nullptr;
    TransformChannels(dictionary.Atom(2 * pair),
                      second,
                              { {}, dictionary.atomSize },
                      1.0F / static_cast<float>(Volume(m_Spectra.m_TileSize)),
                      atoms);
  };
  if (stored)
  {
    std::call_once(m_Spectra.m_Made[pair], transform);
  }
  else
  {
    transform();
  }

  return atoms;
}

float *
Correlator::Correlate(int atom)
{
  if (std::exchange(m_Waiting, -1) != atom)
  {
    // Threads that start together share this work, rather than each wait for the same pair.
    while (m_Spectra.m_NextToMake < m_Spectra.m_StoredPairs)
    {
      PairSpectra(std::min(m_Spectra.m_NextToMake++, m_Spectra.m_StoredPairs - 1));
    }
    // The tile is real, so conjugating its transform reverses the exponent's sign.
    loops::TransformProducts(m_Spectra.m_Fourier,
                             m_Tile.Data(),
                             PairSpectra(atom / 2),
                             m_Spectra.m_Dictionary.channels,
                             Layout(),
                             m_Planes.Data(),
                             m_Scratch.Data());
    m_Waiting = atom % 2 == 0 ? atom + 1 : -1;
  }
  return m_Planes.Data() + atom % 2 * Layout().length;
}
} // namespace dicodile
