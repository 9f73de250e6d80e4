#ifndef dicodile_detection_Morphology_h
#define dicodile_detection_Morphology_h

#include "image/Image.h"

namespace dicodile::detection
{
/** Calls `visit` with the place in the values of each of a value's neighbours along the axes, in its channel. */
template <typename TVisitor>
void
ForEachNeighbour(const Image & image, std::size_t value, const TVisitor & visit)
{
  std::size_t stride = image.channels;
  for (const std::size_t length : image.box.Size())
  {
    const std::size_t index = value / stride % length;
    if (index > 0)
    {
      visit(value - stride);
    }
    if (index + 1 < length)
    {
      visit(value + stride);
    }
    stride *= length;
  }
}

/** The sets of pixels that touch and reach a level, in an image of one channel. */
std::vector<std::vector<std::size_t>>
PartsAbove(const Image & image, float level);

/** The opening and the closing of an image of one channel by a box. NaN does not count. */
Image
Opened(const Image & image, const Index & reach);
Image
Closed(const Image & image, const Index & reach);
} // namespace dicodile::detection

#endif
