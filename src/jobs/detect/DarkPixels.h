#ifndef dicodile_detection_DarkPixels_h
#define dicodile_detection_DarkPixels_h

#include "image/Image.h"

namespace dicodile::detection
{
/** Masks the lone pixels that lie far below their neighbours, if an image or a volume's slices have many of them, as
 * after a dark frame with warm pixels was taken off. They would otherwise count as noise, of a law with a long tail. */
void
MaskDarkPixels(Image & image, int channel);
} // namespace dicodile::detection

#endif
