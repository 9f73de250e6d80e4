#ifndef dicodile_Result_h
#define dicodile_Result_h

#include "dicodile/Problem.h"

#include <exception>
#include <memory>

namespace dicodile
{
class PagedImage;
class Run;

enum class Picture : std::uint8_t
{
  /** One channel for each atom. Only a Solution has it. */
  Codes,
  /** What the job's model makes of the image, with the background. */
  Reconstruction,
  /** The image less the reconstruction; NaN where it is missing. */
  Residual,
  /** The standard deviation of the noise, in the input's unit. Only a Restoration has it. */
  Noise
};

/** What one thread takes of a job that works panel by panel. */
struct PanelLoad
{
  double pixels = 0;
  double bytes = 0;
};

/** What a job needs on this rank, known before any pixel is read. */
struct Demand
{
  /** One for each input. */
  std::vector<Share> shares;
  PanelLoad          panel{};
};

/** What any job gives. It keeps the job's model, and draws pictures from that on demand. */
class Result
{
public:
  virtual ~Result() = default;

  /** Without activations. If a job makes several codings, the certificate is the worst of theirs. If an observer
   * stopped it, the ending is Aborted and nothing can be drawn. */
  CodingResult summary;
  /** The atoms that were given or learned, if the job has one set of them. */
  Dictionary dictionary;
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
    return m_Known.at(image);
  }

  [[nodiscard]] int
  Channels(Picture picture) const;

  /** Where this rank can draw a picture. */
  [[nodiscard]] virtual Box
  Drawable(Picture picture, std::size_t image) const;

  /** Whether drawing a picture reads the input's raster again even if the image was held whole. */
  [[nodiscard]] virtual bool
  ReadsInputFor(Picture picture) const
  {
    return picture == Picture::Residual;
  }

  /** The size of the parts in which a large box of a picture is best drawn. */
  [[nodiscard]] Index
  BlockFor(Picture picture, std::size_t image, const Box & box) const;

  /** Fills a buffer that holds the box. TValue is float or double. */
  template <typename TValue>
  void
  Draw(Picture picture, std::size_t image, const Box & box, TValue * values) const;

  [[nodiscard]] virtual std::vector<Figure>
  Report() const = 0;

protected:
  using Target = std::variant<float *, double *>;

  /** Draws the codes or the noise; or for another picture the reconstruction, less any background that a high-pass took
   * off. */
  virtual void
  DrawModel(Picture picture, std::size_t image, const Box & box, Target values) const = 0;

  /** Collective. Takes over the run's images, once the summary has its ending. */
  void
  Conclude(Run & run);

  /** The pixels of an input that this rank holds or can read. */
  [[nodiscard]] Box
  Held(std::size_t image) const;

  /** The figures that every report has, between the job's own. */
  [[nodiscard]] std::vector<Figure>
  ReportWith(std::vector<Figure> leading, const std::vector<Figure> & trailing = {}) const;

private:
  std::vector<std::shared_ptr<PagedImage>> m_Images;
  std::vector<Box>                         m_Known;
  int                                      m_Ranks = 0;
};
} // namespace dicodile

#endif
