#ifndef dicodile_Windows_h
#define dicodile_Windows_h

#include "image/Image.h"

namespace dicodile
{
/** Its multiples, modulo 1, fill the unit interval more evenly than any other step's. */
constexpr double GoldenStep = 0.6180339887;

/** All of a box if it has no more than `mostPixels`, and otherwise windows with about that many, spread evenly. */
std::vector<Box>
SpreadWindows(const Box & box, std::int64_t mostPixels);

/** Windows that fill a box become one. Others stay as they are. */
std::vector<Image>
Joined(std::vector<Image> windows);
} // namespace dicodile

#endif
