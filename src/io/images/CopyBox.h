#ifndef dicodile_io_CopyBox_h
#define dicodile_io_CopyBox_h

#include "dicodile/Box.h"

#include <cstring>

namespace dicodile::io
{
/** Fills `target`, which holds `box`, from `source`, which holds the larger `sourceBox`. They may be the same buffer.
 */
template <typename TValue>
void
CopyBox(const Box & box, std::int64_t channels, const Box & sourceBox, const TValue * source, TValue * target)
{
  const std::int64_t length = box.Size()[0] * channels;
  ForEachRow(box, [&](const Index & row) {
    std::memmove(target, source + sourceBox.Offset(row) * channels, length * sizeof(TValue));
    target += length;
  });
}
} // namespace dicodile::io

#endif
