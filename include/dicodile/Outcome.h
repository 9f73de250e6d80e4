#ifndef dicodile_Outcome_h
#define dicodile_Outcome_h

#include "dicodile/Solution.h"

namespace dicodile
{
struct PanelShare : Share
{
  PanelLoad load;
};

/** What the jobs that work panel by panel, detection and restoration, both give. */
class Outcome
{
public:
  virtual ~Outcome() = default;

  /** The certificate is the worst among the job's sparse codings. If an observer stopped it, the ending is Aborted. */
  CodingResult       result;
  std::exception_ptr observerError;

  /** The pixels that this rank worked on. */
  Box piece;
  int channels = 1;

  /** Where a picture can be drawn. There are no codes. */
  [[nodiscard]] virtual Box
  Drawable(Picture picture) const = 0;

  /** Whether drawing it reads the input's raster again. */
  [[nodiscard]] virtual bool
  ReadsInputFor(Picture picture) const
  {
    return picture == Picture::Residual;
  }

  /** The size of the parts in which a large box of it is best drawn. */
  [[nodiscard]] Index
  BlockFor(Picture picture, const Box & box) const;

  virtual void
  Draw(Picture picture, const Box & box, float * values) const = 0;
  virtual void
  Draw(Picture picture, const Box & box, double * values) const = 0;

  [[nodiscard]] virtual std::vector<Figure>
  Report() const = 0;

protected:
  /** The job's own figures, and then those of `result`. */
  [[nodiscard]] std::vector<Figure>
  ReportWith(std::vector<Figure> figures) const;

  int                               m_Ranks = 0;
  std::shared_ptr<const PagedImage> m_Image;
};
} // namespace dicodile

#endif
