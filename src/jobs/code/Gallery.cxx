#include "jobs/code/Occurrences.h"
#include "geometry/Grid.h"
#include "problem/Tiles.h"

#include <cmath>
#include <numeric>

namespace dicodile
{
namespace
{
// In pixels, chosen by eye so that 25 atoms fit a screen.
constexpr int TileSide = 64;
constexpr int VolumeSliceSide = 48;
constexpr int Margin = 12;
constexpr int GapBetweenTiles = 6;
constexpr int GapBetweenGroups = 20;
constexpr int TextZoom = 2;
constexpr int HeadingHeight = GlyphHeight * TextZoom + GapBetweenTiles;
constexpr int NumberWidth = 4 * GlyphWidth * TextZoom;
constexpr int CountWidth = 8 * GlyphWidth * TextZoom;
/** The width over the height that the picture aims at. */
constexpr double Landscape = 1.5;
/** More rows of grey would make a spectral cube's gallery too tall to read. */
constexpr int MostGreyChannels = 4;

/** With the channels in which the atom is strongest. */
TileStyle
StyleFor(const float * atom, const Dictionary & shape, bool upwards)
{
  std::vector<double> energies(shape.channels);
  for (std::size_t at = 0; at < shape.ValuesPerAtom(); ++at)
  {
    energies[at % shape.channels] += atom[at] * atom[at];
  }
  std::vector<int> channels(shape.channels);
  std::iota(channels.begin(), channels.end(), 0);
  std::stable_sort(channels.begin(), channels.end(), [&](int a, int b) { return energies[a] > energies[b]; });
  channels.resize(std::min(shape.channels, MostGreyChannels));
  std::sort(channels.begin(), channels.end());
  return { shape.atomSize[2] > 1 ? VolumeSliceSide : TileSide, upwards, channels };
}

Index
TileSizeFor(const Dictionary & shape)
{
  const std::vector<float> blank(shape.ValuesPerAtom());
  const Bitmap             tile = DrawTile(blank.data(), shape, StyleFor(blank.data(), shape, false));
  return { tile.width, std::max(tile.height, GlyphHeight * TextZoom), 1 };
}

/** A table with one row for each atom. A long one goes on in further blocks to the right. */
struct Layout
{
  explicit Layout(const Dictionary & atoms)
    : tile(TileSizeFor(atoms))
    , step(std::max(tile[0], TileSide / 2) + (atoms.atomSize[2] > 1 ? Margin : GapBetweenTiles))
    , count(NumberWidth + step + GapBetweenTiles)
    , strongest(count + CountWidth)
    , typical(strongest + StrongestExamples * step + GapBetweenGroups)
    , row{ typical + TypicalExamples * step + GapBetweenGroups,
           tile[1] + (tile[1] > TileSide ? Margin : GapBetweenTiles),
           1 }
    , blocks(std::max(1, static_cast<int>(std::lround(std::sqrt(Landscape * atoms.atoms * row[1] / row[0])))))
    , rows(DivideUp(atoms.atoms, blocks))
    , size{ DivideUp(atoms.atoms, rows) * row[0] + Margin, HeadingHeight + rows * row[1] + 2 * Margin, 1 }
  {}

  Index tile;
  int   step;
  /** Where the columns start in a row. */
  int   count;
  int   strongest;
  int   typical;
  Index row;
  int   blocks;
  int   rows;
  Index size;
};

void
Paste(Gallery & gallery, const Bitmap & part, int x, int y)
{
  const Box whole{ {}, gallery.size };
  const Box box{ { x, y, 0 }, { x + part.width, y + part.height, 1 } };
  ForEachIndex(box.Intersection(whole), [&](const Index & at) {
    const Colour & colour = part.pixels[box.Offset(at)];
    std::transform(colour.begin(), colour.end(), &gallery.colours[3 * whole.Offset(at)], [](float level) {
      return std::lrint(level);
    });
  });
}
} // namespace

Index
Gallery::SizeFor(const Dictionary & atoms)
{
  return Layout(atoms).size;
}

Gallery
Solution::DrawGallery(bool upwards) const
{
  if (m_Examples.empty() || !learning)
  {
    throw std::logic_error("only a finished run of learning has a gallery");
  }
  const Layout layout(dictionary);
  Gallery      gallery{ layout.size, std::vector<std::uint8_t>(3 * Volume(layout.size), 255) };
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    const int  left = Margin + atom / layout.rows * layout.row[0];
    const int  top = Margin + HeadingHeight + atom % layout.rows * layout.row[1];
    const auto write = [&](const std::string & text, int x, int y) {
      Paste(gallery, DrawText(text, TextZoom), left + x, y);
    };
    if (atom % layout.rows == 0)
    {
      write("atom", 0, Margin);
      write("count", layout.count, Margin);
      write("strongest", layout.strongest, Margin);
      write("typical", layout.typical, Margin);
    }
    const int line = top + (layout.tile[1] - DigitHeight * TextZoom) / 2;
    write(std::to_string(atom), 0, line);
    write(std::to_string(std::llround(learning->occurrences.at(atom))), layout.count, line);

    const TileStyle style = StyleFor(dictionary.Atom(atom), dictionary, upwards);
    Paste(gallery, DrawTile(dictionary.Atom(atom), dictionary, style), left + NumberWidth, top);
    const auto show = [&](const std::vector<Cutout> & cutouts, int x) {
      for (const Cutout & cutout : cutouts)
      {
        Paste(gallery, DrawTile(cutout.data(), dictionary, style), left + x, top);
        x += layout.step;
      }
    };
    show(m_Examples[atom].strongest, layout.strongest);
    show(m_Examples[atom].typical, layout.typical);
  }
  return gallery;
}
} // namespace dicodile
