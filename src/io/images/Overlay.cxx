#include "io/images/Overlay.h"

#include "geometry/Grid.h"
#include "io/images/ImageWriter.h"
#include "io/images/Mosaic.h"

#include <cmath>

namespace dicodile::io
{
namespace
{
/** Of the picture, in its own pixels. */
constexpr int LongestSide = 2048;
constexpr int ShortestSide = 1024;
/** Of a source's ring: a little over half a pixel, so that the ring has no gaps. */
constexpr double HalfStroke = 0.6;

/** Calls `visit(pixel, its channels)` for the whole image, which it reads in bands. */
template <typename TVisitor>
void
ForEachPixel(const Raster & image, const TVisitor & visit)
{
  const Grid bands = Bands({ {}, image.size }, (image.whyWhole.empty() ? 4 * BandValues : 1 << 24) / image.channels);
  std::vector<double> values;
  for (std::size_t number = 0; number < bands.Count(); ++number)
  {
    const Box band = bands.Block(number);
    values.resize(band.Count() * image.channels);
    image.Read(band, values.data());
    ForEachIndex(band, [&](const Index & at) { visit(at, &values[band.Offset(at) * image.channels]); });
  }
}

/** One of the curves' colours, but never the last, which is black. */
const Colour &
ColourOf(const Source & source)
{
  return CurveColours[(source.atom + 4) % (CurveColours.size() - 1)];
}

Bitmap
DrawSignal(const Raster & signal, const Detection & detection)
{
  constexpr int Lane = 96;
  constexpr int Ticks = 16;
  constexpr int MostLanes = 16;
  const int     lanes = std::min(signal.channels, MostLanes);
  Bitmap        picture(std::min(signal.size[0], LongestSide), Ticks + lanes * Lane, White);
  const auto    columnOf = [&](double sample) {
    return std::clamp(static_cast<int>(sample * picture.width / signal.size[0]), 0, picture.width - 1);
  };
  std::vector<double> lows(static_cast<std::size_t>(picture.width) * lanes, INFINITY);
  std::vector<double> highs(lows.size(), -std::numeric_limits<double>::infinity());
  ForEachPixel(signal, [&](const Index & at, const double * values) {
    for (int lane = 0; lane < lanes; ++lane)
    {
      const int place = lane * picture.width + columnOf(at[0]);
      lows[place] = std::fmin(lows[place], values[lane]);
      highs[place] = std::fmax(highs[place], values[lane]);
    }
  });
  const double top = *std::max_element(highs.begin(), highs.end());
  const double range = std::max(top - *std::min_element(lows.begin(), lows.end()), 1e-300);
  for (int place = 0; place < lanes * picture.width; ++place)
  {
    const auto rowOf = [&](double value) {
      return Ticks + place / picture.width * Lane + static_cast<int>((top - value) / range * (Lane - 2));
    };
    // A column whose samples are all missing stays blank.
    if (lows[place] > highs[place])
    {
      continue;
    }
    for (int row = rowOf(highs[place]); row < picture.height && row <= rowOf(lows[place]); ++row)
    {
      picture.At(place % picture.width, row) = { 60, 60, 60 };
    }
  }
  for (const Source & source : detection.sources)
  {
    for (int row = 2; row < Ticks - 2; ++row)
    {
      picture.At(columnOf(source.centre[0]), row) = ColourOf(source);
    }
  }
  return picture;
}

Bitmap
DrawImage(const Raster & image, const Detection & detection, bool yUp)
{
  const int           longest = std::max(image.size[0], image.size[1]);
  const int           shrink = DivideUp(longest, LongestSide);
  const int           zoom = DivideUp(ShortestSide, longest);
  const Box           cells{ {}, { DivideUp(image.size[0], shrink), DivideUp(image.size[1], shrink), 1 } };
  std::vector<double> maxima(cells.Count(), NAN);
  ForEachPixel(image, [&](const Index & at, const double * values) {
    double & cell = maxima[cells.Offset({ at[0] / shrink, at[1] / shrink, 0 })];
    cell = std::fmax(cell, std::accumulate(values, values + image.channels, 0.0));
  });
  std::vector<double> sorted;
  std::copy_if(
    maxima.begin(), maxima.end(), std::back_inserter(sorted), [](double value) { return !std::isnan(value); });
  sorted.resize(std::max<std::size_t>(1, sorted.size()));
  std::sort(sorted.begin(), sorted.end());
  // The levels run from the 1st to the 99.8th percentile.
  const double black = sorted[sorted.size() / 100];
  const double range = std::max(sorted[sorted.size() * 998 / 1000] - black, 1e-300);

  Bitmap     picture(cells.upper[0] * zoom, cells.upper[1] * zoom, {});
  const Box  whole{ {}, { picture.width, picture.height, 1 } };
  const auto paint = [&](const Index & at, const Colour & colour) {
    picture.At(at[0], yUp ? picture.height - 1 - at[1] : at[1]) = colour;
  };
  ForEachIndex(whole, [&](const Index & at) {
    // The arcsinh stretch shows faint sources beside bright ones. It is linear below 1 / Gain of the range.
    constexpr double Gain = 30;
    const double     level =
      std::asinh(Gain * (maxima[cells.Offset({ at[0] / zoom, at[1] / zoom, 0 })] - black) / range) / std::asinh(Gain);
    const auto grey = static_cast<float>(255 * std::fmin(1, std::fmax(0, level)));
    paint(at, { grey, grey, grey });
  });
  const double scale = 1.0 * zoom / shrink;
  const double radius =
    std::max(3.0, scale * std::min(detection.dictionary.atomSize[0], detection.dictionary.atomSize[1]) / 8);
  for (const Source & source : detection.sources)
  {
    const double x = (source.centre[0] + 0.5) * scale - 0.5;
    const double y = (source.centre[1] + 0.5) * scale - 0.5;
    const int    reach = static_cast<int>(radius) + 2;
    ForEachIndex(Around({ static_cast<int>(x), static_cast<int>(y), 0 }, { reach, reach, 0 }).Intersection(whole),
                 [&](const Index & at) {
                   if (std::abs(std::hypot(at[0] - x, at[1] - y) - radius) < HalfStroke)
                   {
                     paint(at, ColourOf(source));
                   }
                 });
  }
  return picture;
}
} // namespace

void
WriteOverlay(const std::string & path, const Raster & image, const Detection & detection, bool yUp)
{
  const bool isSignal = image.size[1] == 1 && image.size[2] == 1;
  WriteBitmap(path, isSignal ? DrawSignal(image, detection) : DrawImage(image, detection, yUp));
}
} // namespace dicodile::io
