#include "Selection.h"

#include "coding/Coder.h"

#include <random>

namespace
{
using namespace dicodile;

std::vector<Entry>
AllCoordinates(const ImageView & signal, const AtomTables & atoms, const Box & positions)
{
  std::vector<Entry> entries;
  Correlator         correlator(atoms.spectra);
  const Grid         tiles(positions, atoms.tiles.step);
  for (std::size_t number = 0; number < tiles.Count(); ++number)
  {
    const Box tile = tiles.Block(number);
    correlator.Load(signal.pixels + tile.lower[0] * signal.channels, Add(tile.Size(), atoms.dictionary.Reach()));
    for (int atom = 0; atom < atoms.dictionary.atoms; ++atom)
    {
      const float * betas = correlator.Correlate(atom);
      ForEachIndex(tile, [&](const Index & at) {
        entries.push_back({ at, atom, betas[correlator.Layout().At(Subtract(at, tile.lower))], 0 });
      });
    }
  }
  return entries;
}

/** Like loops::SelectLargestStep, for a run of any length. */
int
SelectIn(const loops::PackedCoordinates & coordinates, loops::Run run, float threshold)
{
  int best = -1;
  for (int first = run.first; first < run.end; first += loops::LongestSegment)
  {
    if (const int entry =
          loops::SelectLargestStep(coordinates, { first, std::min(first + loops::LongestSegment, run.end) }, threshold);
        entry >= 0)
    {
      best = entry;
      threshold = std::abs(coordinates.Step(entry));
    }
  }
  return best;
}
} // namespace

double
TimeSelection(const ImageView & signal, const Dictionary & dictionary, const std::string & rule, double limit)
{
  const Box                positions{ {}, Subtract(signal.size, dictionary.Reach()) };
  const AtomTables         atoms(dictionary, positions.Size());
  const std::vector<Entry> entries = AllCoordinates(signal, atoms, positions);
  float                    lambda = 0;
  for (const Entry & entry : entries)
  {
    lambda = std::max(lambda, 0.1F * std::abs(entry.correlation));
  }
  const float                    threshold = 0.01F * lambda;
  WorkingSet                     set(atoms, { lambda, false }, positions, entries);
  const loops::PackedCoordinates coordinates = set.Coordinates();
  const int                      end = set.OwnEnd();
  const int segment = rule == "local" ? RoundUp(2 * dictionary.atomSize[0] * dictionary.atoms, loops::Packet) : end;

  std::mt19937 random(1);
  const auto   start = Clock::now();
  const auto   seconds = [&] { return std::chrono::duration<double>(Clock::now() - start).count(); };
  for (bool moved = true; moved && seconds() < limit;)
  {
    moved = false;
    for (int draw = 0; rule == "random" && draw < end; ++draw)
    {
      if (const auto entry = static_cast<int>(random() % end); std::abs(coordinates.Step(entry)) > threshold)
      {
        set.Move(entry, coordinates.Best(entry));
      }
    }
    // After a random epoch this is the test of convergence.
    for (int first = 0; first < end; first += segment)
    {
      if (const int entry = SelectIn(coordinates, { first, std::min(first + segment, end) }, threshold); entry >= 0)
      {
        set.Move(entry, coordinates.Best(entry));
        moved = true;
      }
    }
  }
  return std::min(seconds(), limit);
}
