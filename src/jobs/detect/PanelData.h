#ifndef dicodile_detection_PanelData_h
#define dicodile_detection_PanelData_h

#include "jobs/detect/Offsets.h"
#include "jobs/detect/Saturation.h"

namespace dicodile::detection
{
/** The pixels of a panel. Those that are no measurements are NaN, and none changes after construction. */
class PanelData
{
public:
  /** Takes pixels on the working scale of a PanelRun, and takes off the detector's offsets. It masks sentinels,
   * saturated pixels and padding, and also the pixels whose variance, if one is given, is a sentinel. */
  explicit PanelData(Image              pixels,
                     const Image &      variance = {},
                     const Saturation & saturation = {},
                     const Patterns &   patterns = {});

  /** Saturated pixels that touch. */
  struct Plateau
  {
    Point                    centre{};
    std::vector<std::size_t> pixels;
  };

  [[nodiscard]] const std::vector<Plateau> &
  Plateaus() const
  {
    return m_Plateaus;
  }

  /** The number of the one that holds or touches a point, or -1. */
  [[nodiscard]] int
  PlateauAt(const Point & point) const;

  [[nodiscard]] const Offsets &
  GetOffsets() const
  {
    return m_Offsets;
  }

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

  /** What one photon adds, if most pixels have counted none; else 0. */
  [[nodiscard]] float
  Quantum() const
  {
    return m_Quantum;
  }

private:
  Image                m_Pixels;
  float                m_LeastSigma = 0;
  float                m_Quantum = 0;
  Offsets              m_Offsets;
  std::vector<Plateau> m_Plateaus;
  /** For each pixel; empty if there are none. */
  std::vector<int> m_PlateauNumbers;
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
