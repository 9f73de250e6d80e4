#include "io/images/Mosaic.h"

#include "io/images/Bitmap.h"
#include "problem/MosaicGrid.h"

#include <cmath>

namespace dicodile::io
{
namespace
{
constexpr int GapBetweenAtoms = 12;
constexpr int GapBetweenVolumes = 40;
constexpr int GapBetweenSlices = 2;
/** Slices are enlarged by a whole factor to about this many pixels. */
constexpr int SliceSide = 128;
constexpr int PlotWidth = 256;
constexpr int PlotHeight = 128;
constexpr int PlotMargin = 4;

constexpr Colour PlotBackground{ 243, 243, 243 };
constexpr Colour ZeroLine{ 200, 200, 200 };

Bitmap
Arrange(const std::vector<Bitmap> & parts, int columns, int gap, int border)
{
  Index size = Ones;
  for (const Bitmap & part : parts)
  {
    size = { std::max(size[0], part.width), std::max(size[1], part.height), 1 };
  }
  const int        count = static_cast<int>(parts.size());
  const MosaicGrid grid(count, size, gap, columns);
  Bitmap           whole(grid.Span()[0] + 2 * border, grid.Span()[1] + 2 * border, White);
  for (int index = 0; index < count; ++index)
  {
    const Bitmap & part = parts[index];
    for (int y = 0; y < part.height; ++y)
    {
      std::copy_n(&part.pixels[static_cast<std::size_t>(y) * part.width],
                  part.width,
                  &whole.At(border + grid.CornerOf(index)[0], border + grid.CornerOf(index)[1] + y));
    }
  }
  return whole;
}

/** One atom, with its values mapped onto 0 to 1. */
class ScaledAtom
{
public:
  ScaledAtom(const Dictionary & dictionary, int atom, bool showZero)
    : m_Values(dictionary.Atom(atom))
    , m_Box{ {}, dictionary.atomSize }
    , m_Channels(dictionary.channels)
  {
    const auto [lowest, highest] = std::minmax_element(m_Values, m_Values + dictionary.ValuesPerAtom());
    m_Lowest = showZero ? std::min(*lowest, 0.0F) : *lowest;
    m_Range = (showZero ? std::max(*highest, 0.0F) : *highest) - m_Lowest;
  }

  [[nodiscard]] float
  Level(float value) const
  {
    return m_Range > 0 ? (value - m_Lowest) / m_Range : 0.5F;
  }

  [[nodiscard]] float
  LevelAt(const Index & at, int channel) const
  {
    return Level(m_Values[m_Box.Offset(at) * m_Channels + channel]);
  }

private:
  const float * m_Values;
  Box           m_Box;
  int           m_Channels;
  float         m_Lowest;
  float         m_Range;
};

Bitmap
DrawCurves(const Dictionary & dictionary, int atom)
{
  const ScaledAtom scaled(dictionary, atom, true);
  const int        length = dictionary.atomSize[0];
  const auto       rowOf = [](float level) {
    return PlotMargin + static_cast<int>(std::lround((1 - level) * (PlotHeight - 2 * PlotMargin - 1)));
  };
  Bitmap plot(PlotWidth, PlotHeight, PlotBackground);
  std::fill_n(&plot.At(0, rowOf(scaled.Level(0))), PlotWidth, ZeroLine);

  // Steps finer than both a sample and a column, so that no peak is skipped.
  const int steps = 2 * std::max(length, PlotWidth);
  for (int channel = 0; channel < dictionary.channels; ++channel)
  {
    int previous = rowOf(scaled.LevelAt({}, channel));
    for (int step = 0; step <= steps; ++step)
    {
      const float along = static_cast<float>(step) / static_cast<float>(steps);
      const float position = along * static_cast<float>(length - 1);
      const int   sample = static_cast<int>(position);
      const float left = scaled.LevelAt({ sample, 0, 0 }, channel);
      const float right = scaled.LevelAt({ std::min(sample + 1, length - 1), 0, 0 }, channel);
      const int   row = rowOf(left + (right - left) * (position - static_cast<float>(sample)));
      for (int y = std::min(row, previous); y <= std::max(row, previous) + 1; ++y)
      {
        plot.At(static_cast<int>(along * (PlotWidth - 1)), y) = CurveColours[channel % CurveColours.size()];
      }
      previous = row;
    }
  }
  return plot;
}

/** Three channels make a colour; any other number is drawn in grey, one row for each. */
Bitmap
DrawSlices(const Dictionary & dictionary, int atom)
{
  const ScaledAtom scaled(dictionary, atom, false);
  const Index &    size = dictionary.atomSize;
  const bool       isColour = dictionary.channels == 3;
  const int        zoom = std::max(1, SliceSide / *std::max_element(size.begin(), size.end()));
  const int        planes = size[2] > 1 ? 3 : 1;

  std::vector<Bitmap> slices;
  for (int channel = 0; channel < (isColour ? 1 : dictionary.channels); ++channel)
  {
    for (int plane = 0; plane < planes; ++plane)
    {
      const int across = plane == 2 ? 1 : 0;
      const int down = plane == 0 ? 1 : 2;
      Bitmap &  slice = slices.emplace_back(size[across] * zoom, size[down] * zoom, White);
      ForEachIndex({ {}, { slice.width, slice.height, 1 } }, [&](const Index & pixel) {
        Index at{ size[0] / 2, size[1] / 2, size[2] / 2 };
        at[across] = pixel[0] / zoom;
        at[down] = pixel[1] / zoom;
        for (int primary = 0; primary < 3; ++primary)
        {
          slice.At(pixel[0], pixel[1])[primary] = 255 * scaled.LevelAt(at, isColour ? primary : channel);
        }
      });
    }
  }
  return Arrange(slices, planes, GapBetweenSlices, 0);
}
} // namespace

void
WriteMosaic(const std::string & path, const Dictionary & dictionary)
{
  const bool          isSignal = dictionary.atomSize[1] == 1 && dictionary.atomSize[2] == 1;
  std::vector<Bitmap> atoms;
  atoms.reserve(dictionary.atoms);
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    atoms.push_back(isSignal ? DrawCurves(dictionary, atom) : DrawSlices(dictionary, atom));
  }
  const int gap = dictionary.atomSize[2] > 1 ? GapBetweenVolumes : GapBetweenAtoms;
  Arrange(atoms, 0, gap, GapBetweenAtoms).Write(path);
}
} // namespace dicodile::io
