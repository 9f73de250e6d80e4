#ifndef dicodile_Bitmap_h
#define dicodile_Bitmap_h

#include "dicodile/Box.h"

#include <string>
#include <vector>

namespace dicodile
{
using Colour = std::array<float, 3>;

constexpr Colour White{ 255, 255, 255 };
/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
constexpr std::array<Colour, 7> CurveColours{ { { 0, 114, 178 },
                                                { 213, 94, 0 },
                                                { 0, 158, 115 },
                                                { 204, 121, 167 },
                                                { 230, 159, 0 },
                                                { 86, 180, 233 },
                                                { 0, 0, 0 } } };

struct Bitmap
{
  int                 width;
  int                 height;
  std::vector<Colour> pixels;

  Bitmap(int columns, int rows, const Colour & background)
    : width(columns)
    , height(rows)
    , pixels(static_cast<std::size_t>(columns) * rows, background)
  {}

  Colour &
  At(int x, int y)
  {
    return pixels[static_cast<std::size_t>(y) * width + x];
  }

  /** With its first pixel at (x, y). What falls beyond the right or the lower edge is dropped. */
  void
  Paste(const Bitmap & part, int x, int y);
};

/** In reading order on white, each in a cell as large as the largest. For 0 columns it is about square. */
Bitmap
Arrange(const std::vector<Bitmap> & parts, int columns, int gap, int border);

/** Of one character at a zoom of 1, with the space after it. */
constexpr int GlyphWidth = 6;
/** Of a digit. Two more rows hold the tails of letters. */
constexpr int DigitHeight = 7;
constexpr int GlyphHeight = 9;

/** Black on white. It knows the digits and the letters of the gallery's headings, and leaves others blank. */
Bitmap
DrawText(const std::string & text, int zoom);
} // namespace dicodile

#endif
