#include "problem/Tiles.h"

#include <cmath>
#include <numeric>

namespace dicodile
{
namespace
{
constexpr int GapBetweenSlices = 2;
constexpr int PlotMargin = 4;

constexpr Colour PlotBackground{ 243, 243, 243 };
constexpr Colour ZeroLine{ 200, 200, 200 };
constexpr Colour Missing{ 204, 121, 167 };

/** One atom, with its values mapped onto 0 to 1. */
class ScaledAtom
{
public:
  ScaledAtom(const float * values, const Dictionary & dictionary, bool showZero)
    : m_Values(values)
    , m_Box{ {}, dictionary.atomSize }
    , m_Channels(dictionary.channels)
  {
    float highest = showZero ? 0 : NAN;
    m_Lowest = highest;
    std::for_each_n(values, dictionary.ValuesPerAtom(), [&](float value) {
      m_Lowest = std::fmin(m_Lowest, value);
      highest = std::fmax(highest, value);
    });
    m_Range = highest - m_Lowest;
  }

  [[nodiscard]] float
  Level(float value) const
  {
    return m_Range > 0 || std::isnan(value) ? (value - m_Lowest) / m_Range : 0.5F;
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
DrawCurves(const float * values, const Dictionary & dictionary, const TileStyle & style)
{
  const ScaledAtom scaled(values, dictionary, true);
  const int        width = 2 * style.side;
  const int        length = dictionary.atomSize[0];
  const auto       rowOf = [&](float level) {
    return PlotMargin + static_cast<int>(std::lround((1 - level) * (style.side - 2 * PlotMargin - 1)));
  };
  Bitmap plot(width, style.side, PlotBackground);
  std::fill_n(&plot.At(0, rowOf(scaled.Level(0))), width, ZeroLine);

  // Steps finer than both a sample and a column, so that no peak is skipped.
  const int steps = 2 * std::max(length, width);
  for (int channel = 0; channel < dictionary.channels; ++channel)
  {
    std::optional<int> previous;
    for (int step = 0; step <= steps; ++step)
    {
      const float along = static_cast<float>(step) / static_cast<float>(steps);
      const float position = along * static_cast<float>(length - 1);
      const int   sample = static_cast<int>(position);
      const float left = scaled.LevelAt({ sample, 0, 0 }, channel);
      const float right = scaled.LevelAt({ std::min(sample + 1, length - 1), 0, 0 }, channel);
      if (std::isnan(left + right))
      {
        previous.reset();
        continue;
      }
      const int row = rowOf(left + (right - left) * (position - static_cast<float>(sample)));
      for (int y = std::min(row, previous.value_or(row)); y <= std::max(row, previous.value_or(row)) + 1; ++y)
      {
        plot.At(static_cast<int>(along * (width - 1)), y) = CurveColours[channel % CurveColours.size()];
      }
      previous = row;
    }
  }
  return plot;
}

Bitmap
DrawSlices(const float * values, const Dictionary & dictionary, const TileStyle & style)
{
  const ScaledAtom scaled(values, dictionary, false);
  const Index &    size = dictionary.atomSize;
  const bool       isColour = dictionary.channels == 3;
  const int        zoom = std::max(1, style.side / *std::max_element(size.begin(), size.end()));
  const int        planes = size[2] > 1 ? 3 : 1;

  std::vector<int> channels = style.channels;
  if (isColour || channels.empty())
  {
    channels.resize(isColour ? 1 : dictionary.channels);
    std::iota(channels.begin(), channels.end(), 0);
  }
  std::vector<Bitmap> slices;
  for (const int channel : channels)
  {
    for (int plane = 0; plane < planes; ++plane)
    {
      const int across = plane == 2 ? 1 : 0;
      const int down = plane == 0 ? 1 : 2;
      Bitmap &  slice = slices.emplace_back(size[across] * zoom, size[down] * zoom, White);
      ForEachIndex({ {}, { slice.width, slice.height, 1 } }, [&](const Index & pixel) {
        Index at{ size[0] / 2, size[1] / 2, size[2] / 2 };
        at[across] = pixel[0] / zoom;
        at[down] = (style.upwards ? slice.height - 1 - pixel[1] : pixel[1]) / zoom;
        Colour & colour = slice.At(pixel[0], pixel[1]);
        for (int primary = 0; primary < 3; ++primary)
        {
          colour[primary] = 255 * scaled.LevelAt(at, isColour ? primary : channel);
        }
        if (std::isnan(colour[0] + colour[1] + colour[2]))
        {
          colour = Missing;
        }
      });
    }
  }
  return Arrange(slices, planes, GapBetweenSlices, 0);
}
} // namespace

Bitmap
DrawTile(const float * values, const Dictionary & shape, const TileStyle & style)
{
  const bool isSignal = shape.atomSize[1] == 1 && shape.atomSize[2] == 1;
  return isSignal ? DrawCurves(values, shape, style) : DrawSlices(values, shape, style);
}
} // namespace dicodile
