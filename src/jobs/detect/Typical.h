#ifndef dicodile_detection_Typical_h
#define dicodile_detection_Typical_h

#include "image/Image.h"

/** Scales of an image that no extreme value moves. */
namespace dicodile::detection
{
/** A quantile of a channel's positive values; 0 if it has none. */
float
QuantileOfPositives(const Image & image, int channel, double fraction);

/** The size of a typical local extreme. Each counts with the size of its neighbours on the axis along which it is
 * narrowest, so that a lone pixel or a line counts for nothing. */
float
TypicalExtreme(const Image & image);
} // namespace dicodile::detection

#endif
