#include "kernels/Correlator.h"

#include "geometry/Grid.h"

#include <limits>

namespace dicodile
{
namespace
{
/** Nanoseconds, fitted to the Correlator timings of benchmark/Kernels.cxx. */
double
ExpectedTime(const Dictionary & dictionary, const Index & positions, const Index & tile, double spectraBytes)
{
  constexpr double CallTime = 300;
  constexpr double ScanTime = 0.4;
  constexpr double ProductTime = 0.3;
  constexpr double CachedValues = 32768;

  const auto values = static_cast<double>(Volume(tile));
  double     tiles = 1;
  double     passes = ScanTime;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    tiles *= DivideUp(positions[axis], tile[axis] - dictionary.atomSize[axis] + 1);
    passes += Fourier::PassCost(tile[axis]);
  }
  const double pairs = DivideUp(dictionary.atoms, 2);
  const double spectra = pairs * dictionary.channels;
  const double transform = CallTime + values * passes * (values > CachedValues ? 1.5 : 1.0);
  const double unstored = std::max(0.0, spectra - spectraBytes / (2 * sizeof(float) * values));
  // The spectra serve several refreshes.
  return spectra * transform / 4 +
         tiles * ((pairs + dictionary.channels + unstored) * transform + spectra * values * ProductTime);
}
} // namespace

Index
ChooseTileSize(const Dictionary & dictionary, const Index & positions, double spectraBytes, double mostPixels)
{
  // Larger tiles gain little, and fewer of them can be skipped.
  constexpr int                             MostAtomsAcross = 8;
  std::array<std::vector<int>, MaximumAxes> sizes;
  for (int axis = 0; axis < MaximumAxes; ++axis)
  {
    const int atom = dictionary.atomSize[axis];
    sizes[axis] = Fourier::GoodSizes(atom, std::min(positions[axis] + atom - 1, std::max(64, MostAtomsAcross * atom)));
  }
  Index  best{};
  double bestTime = std::numeric_limits<double>::infinity();
  ForEachIndex({ {}, PerAxis([&](int axis) { return static_cast<int>(sizes[axis].size()); }) },
               [&](const Index & choice) {
                 const Index  tile = PerAxis([&](int axis) { return sizes[axis][choice[axis]]; });
                 const double time = ExpectedTime(dictionary, positions, tile, spectraBytes);
                 if (time < bestTime && (choice == Index{} || static_cast<double>(Volume(tile)) <= mostPixels))
                 {
                   best = tile;
                   bestTime = time;
                 }
               });
  return best;
}

AtomSpectra::AtomSpectra(const Dictionary & dictionary, const Index & tileSize, const Index & wanted, double bytes)
  : m_Dictionary(dictionary)
  , m_TileSize(tileSize)
  , m_Whole(tileSize, tileSize)
  , m_Pruned(tileSize, wanted)
  , m_StoredPairs(static_cast<int>(
      std::min<double>(Pairs(),
                       bytes / static_cast<double>(sizeof(float) * m_Whole.Input().length * dictionary.channels))))
  , m_Spectra(m_Whole.Input().length * dictionary.channels * m_StoredPairs)
  , m_Made(m_StoredPairs)
{}

Correlator::Correlator(const AtomSpectra & spectra)
  : m_Spectra(spectra)
  , m_Length(spectra.m_Whole.Input().length)
  , m_Tile(m_Length * spectra.m_Dictionary.channels)
  , m_Unstored(spectra.m_StoredPairs < spectra.Pairs() ? m_Length * spectra.m_Dictionary.channels : 0)
  , m_Input(m_Length)
  , m_Scratch(std::max(spectra.m_Whole.ScratchLength(), spectra.m_Pruned.ScratchLength()))
  , m_Output(Buffer::Zeros(Layout().length + loops::Padding))
{}

void
Correlator::TransformChannels(const float * real,
                              const float * imaginary,
                              const Box &   box,
                              float         factor,
                              float *       spectra)
{
  const std::size_t channels = m_Spectra.m_Dictionary.channels;
  const std::size_t width = box.Size()[0];
  const Fourier &   fourier = m_Spectra.m_Whole;
  std::fill_n(m_Input.Data(), m_Length, 0.0F);
  std::fill_n(spectra, m_Length * channels, 0.0F);
  for (std::size_t channel = 0; channel < channels; ++channel)
  {
    ForEachRow(box, [&](const Index & row) {
      const std::size_t from = box.Offset(row) * channels + channel;
      float *           to = m_Input.Data() + fourier.Input().At(row);
      for (std::size_t x = 0; x < width; ++x)
      {
        to[2 * x] = factor * real[from + x * channels];
      }
      for (std::size_t x = 0; imaginary != nullptr && x < width; ++x)
      {
        to[2 * x + 1] = factor * imaginary[from + x * channels];
      }
    });
    fourier.Run(m_Input.Data(), spectra + channel * m_Length, m_Scratch.Data());
  }
}

void
Correlator::Load(const float * pixels, const Index & size, const Index & offset)
{
  TransformChannels(pixels, nullptr, { offset, Add(offset, size) }, 1, m_Tile.Data());
}

const float *
Correlator::PairSpectra(int pair)
{
  const Dictionary & dictionary = m_Spectra.m_Dictionary;
  const bool         stored = pair < m_Spectra.m_StoredPairs;
  float *    atoms = stored ? m_Spectra.m_Spectra.Data() + pair * m_Length * dictionary.channels : m_Unstored.Data();
  const auto transform = [&] {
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
Correlator::Correlate(int pair)
{
  // Threads that start together share this work, rather than each wait for the same pair.
  while (m_Spectra.m_NextToMake < m_Spectra.m_StoredPairs)
  {
    PairSpectra(std::min(m_Spectra.m_NextToMake++, m_Spectra.m_StoredPairs - 1));
  }

  // The tile is real, so conjugating its transform reverses the exponent's sign.
  loops::SumConjugateProducts(
    m_Input.Data(), m_Tile.Data(), PairSpectra(pair), m_Spectra.m_Dictionary.channels, m_Length);
  m_Spectra.m_Pruned.Run(m_Input.Data(), m_Output.Data(), m_Scratch.Data());
  return m_Output.Data();
}
} // namespace dicodile
