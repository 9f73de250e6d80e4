#ifndef dicodile_detection_DiffuseLight_h
#define dicodile_detection_DiffuseLight_h

#include "jobs/detect/Panel.h"

namespace dicodile::detection
{
/** All that a panel's model has in its core besides the listed points, in a form that is small enough to keep. */
struct DiffuseLight
{
  DiffuseLight() = default;

  /** `parts` are the sources that have become extended objects. */
  DiffuseLight(const Panel & panel, const Box & ownCore, const std::vector<Source> & parts);

  /** Adds it to the part of an image that lies in the core. */
  void
  AddTo(Image & image, const Patterns & patterns) const;

  Box                core;
  Index              knotSpacing{};
  std::vector<float> heights;
  Offsets            offsets;
  /** The structure, in those blocks that have any. */
  std::vector<Image>  blocks;
  std::vector<Source> sources;

  [[nodiscard]] double
  Bytes() const;

  auto
  Fields()
  {
    return std::tie(core, knotSpacing, heights, offsets, blocks, sources);
  }
};
} // namespace dicodile::detection

#endif
