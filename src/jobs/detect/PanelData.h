#ifndef dicodile_detection_PanelData_h
#define dicodile_detection_PanelData_h

#include "image/Image.h"

namespace dicodile::detection
{
/** The pixels of a panel. Those that are no measurements are NaN, and none changes after construction. */
class PanelData
{
public:
  /** Takes pixels on the working scale of a PanelRun. It masks sentinels, saturated pixels and padding, and also the
   * pixels whose variance, if one is given, is a sentinel. */
  explicit PanelData(Image pixels, const Image & variance = {});

  [[nodiscard]] const Image &
  Pixels() const
  {
    return m_Pixels;
  }

  [[nodiscard]] const Box &
  Extent() const
  {
    return m_Pixels.box;
  }

  [[nodiscard]] int
  Channels() const
  {
    return m_Pixels.channels;
  }

  /** The noise that is assumed of data that have none. No single value decides it. */
  [[nodiscard]] float
  LeastSigma() const
  {
    return m_LeastSigma;
  }

private:
  Image m_Pixels;
  float m_LeastSigma = 0;
};

/** Calls `visit(place in the image's values, place in a buffer that holds the part)` for each value of a part. */
template <typename TVisitor>
void
ForEachValue(const Image & image, const Box & part, const TVisitor & visit)
{
  const std::size_t count = static_cast<std::size_t>(part.Size()[0]) * image.channels;
  std::size_t       inPart = 0;
  ForEachRow(part, [&](const Index & row) {
    const std::size_t first = static_cast<std::size_t>(image.box.Offset(row)) * image.channels;
    for (std::size_t at = 0; at < count; ++at)
    {
      visit(first + at, inPart + at);
    }
    inPart += count;
  });
}
} // namespace dicodile::detection

#endif
