#ifndef dicodile_detection_Detector_h
#define dicodile_detection_Detector_h

#include "detection/Panelling.h"
#include "problem/PreparedImage.h"

#include <atomic>
#include <thread>

namespace dicodile::detection
{
/** One rank's part in a detection. Its values are the image's over `unit`. The public functions are collective. */
class Detector
{
public:
  /** Thrown on all ranks once an observer has asked to stop. */
  struct Stopped : std::exception
  {};

  Detector(const Problem & problem, const PreparedImage & image, const Share & share);

  /** Takes the given ones, or learns them on the panels that have the most peaks. There are none without peaks. */
  void
  FindPatterns();

  /** Fits every panel, and gives all ranks the sources, the background and the sum of the certificates. */
  void
  FindSources();

  double              unit = 1;
  bool                isConstant = true;
  int                 threads;
  Patterns            patterns;
  Index               patternSize{};
  std::vector<Source> sources;
  Surface             background;
  CodingResult        coding;
  /** The least that any panel asked for. */
  double             significance = INFINITY;
  std::exception_ptr observerError;

private:
  struct Cutting
  {
    Box                box;
    std::vector<float> pixels;
    std::vector<float> variance;
  };

  [[nodiscard]] Cutting
  Cut(std::size_t panel, const Index & size) const;
  [[nodiscard]] Panel
  Open(Cutting cutting, const Index & size) const;
  std::vector<Cutting>
  GatherRichestPanels();
  void
  Learn(const std::vector<Cutting> & cuttings);
  /** On this rank's threads. */
  void
  ForEach(std::size_t count, const std::function<void(std::size_t)> & work);
  /** Tells the observer, on the caller's thread. Throws Stopped on any thread once that has asked to stop. */
  void
  Report(double fraction);
  void
  Together(const std::function<void()> & step);

  const Problem &           m_Problem;
  const ImageView &         m_Image;
  Panelling                 m_Panelling;
  std::vector<std::size_t>  m_OwnPanels;
  std::thread::id           m_Caller = std::this_thread::get_id();
  std::atomic<bool>         m_Stopped = false;
  std::atomic<std::int64_t> m_Found = 0;
  Progress                  m_Progress;
};
} // namespace dicodile::detection

#endif
