#ifndef dicodile_io_Bitmap_h
#define dicodile_io_Bitmap_h

#include "io/images/ImageWriter.h"

namespace dicodile::io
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

  /** In 8 bits. */
  void
  Write(const std::string & path) const
  {
    ImageLayout layout{ {}, 3, Component::UCHAR };
    layout.AddAxis(width, 1);
    layout.AddAxis(height, 1);
    WriteImage(path, layout, pixels.front().data());
  }
};
} // namespace dicodile::io

#endif
