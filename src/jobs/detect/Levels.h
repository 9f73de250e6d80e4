#ifndef dicodile_detection_Levels_h
#define dicodile_detection_Levels_h

#include "image/Image.h"

namespace dicodile::detection
{
/** Lengths times a factor. */
Lengths
Times(Lengths lengths, double factor);

/** The means of an image of one channel, NaN aside, in a window that is wide enough to measure the spread of something
 * that varies over `widths`; `share` narrows it. They are 0 where it holds no value. */
Image
WindowMeans(const Image & values, const Lengths & widths, double share = 1);

/** The standard deviation that the surroundings of each pixel give a filter's answers. It is read from the negative
 * ones, which sources hardly raise. */
Image
LevelsOf(const Image & answers, const Lengths & widths);

/** The share of white noise's variance that a Gaussian blur leaves. */
double
NoiseShareOfBlur(const Index & size, const Lengths & sigmas);
} // namespace dicodile::detection

#endif
