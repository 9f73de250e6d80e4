#ifndef dicodile_Solution_h
#define dicodile_Solution_h

#include "dicodile/Problem.h"

#include <exception>
#include <memory>

namespace dicodile
{
class PagedImage;

/** One field of the report. */
struct Figure
{
  std::string                                                                name;
  std::variant<bool, std::int64_t, double, std::string, std::vector<double>> value;
  /** A file leaves out those that say nothing about this run. */
  bool applies = true;

  [[nodiscard]] std::string
  Text() const;
};

enum class Picture : std::uint8_t
{
  /** One channel for each atom. */
  Codes,
  /** The sum of the activations, over the background. */
  Reconstruction,
  /** The image less the reconstruction; NaN where it is missing. It may read the input's raster again. */
  Residual
};

/** A solved problem. It keeps the sparse code, and draws any image from that on demand. */
class Solution
{
public:
  Solution() = default;

  /** Collective. Bad input throws on every rank. If an observer stops the run, the ending is Aborted. */
  explicit Solution(const Problem & problem);

  /** Without the activations. */
  LearningResult result;
  /** What an observer on this rank threw. It must not unwind one rank while the others wait for it. */
  std::exception_ptr observerError;

  [[nodiscard]] std::size_t
  CountImages() const
  {
    return m_Images.size();
  }

  /** This rank's piece, or if gathered the whole image. */
  [[nodiscard]] const Box &
  Known(std::size_t image) const
  {
    return m_Images.at(image).known;
  }

  /** The activations centred there, sorted by z, y, x and atom. */
  [[nodiscard]] std::vector<TableRow>
  Table(std::size_t image) const;

  /** Of the picture. */
  [[nodiscard]] int
  Channels(Picture picture) const
  {
    return picture == Picture::Codes ? result.dictionary.atoms : result.dictionary.channels;
  }

  /** Where a picture can be drawn: where the code is known, and any pixels or background that it needs. */
  [[nodiscard]] Box
  Drawable(Picture picture, std::size_t image) const;

  /** The size of the parts in which a large box of it is best drawn. */
  [[nodiscard]] Index
  BlockFor(Picture picture, std::size_t image, const Box & box) const;

  /** TValue is float or double. If the images were not held whole, it may read their rasters again. */
  template <typename TValue>
  void
  Draw(Picture picture, std::size_t image, const Box & box, TValue * values) const;

  [[nodiscard]] std::vector<Figure>
  Report() const;

private:
  struct CodedImage
  {
    std::shared_ptr<PagedImage> prepared;
    Box                         known;
    std::vector<Activation>     activations{};
  };

  void
  RunSolver(const Problem & problem, const MemoryPlan & plan);

  std::vector<CodedImage> m_Images;
  int                     m_Ranks = 1;
  bool                    m_Refitted = false;
};
} // namespace dicodile

#endif
