#ifndef dicodile_ThickSlices_h
#define dicodile_ThickSlices_h

#include "image/Image.h"

#include <optional>

namespace dicodile
{
/** The axis of a volume whose slices have so little in common that each is best taken alone, if there is one.
 * `spacing` is all zero if it is not known. */
std::optional<int>
ThickAxisOf(const std::vector<Image> & windows, const Lengths & spacing);
} // namespace dicodile

#endif
