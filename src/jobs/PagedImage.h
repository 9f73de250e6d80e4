#ifndef dicodile_PagedImage_h
#define dicodile_PagedImage_h

#include "image/Image.h"
#include "jobs/MemoryPlan.h"
#include "jobs/PreparedImage.h"

#include <mutex>

namespace dicodile
{
/** A rank's share of an input: prepared once if memory allows, and otherwise slab by slab each time that it is read. */
class PagedImage
{
public:
  /** Rasters that are not in memory are read under `turn`, which the images of one problem share. */
  PagedImage(const Problem &                     problem,
             std::size_t                         image,
             const Box &                         wanted,
             const MemoryPlan &                  plan,
             const std::shared_ptr<std::mutex> & turn);
  PagedImage(const PagedImage &) = delete;
  PagedImage &
  operator=(const PagedImage &) = delete;

  [[nodiscard]] const ImageView &
  View() const
  {
    return m_Whole ? m_Whole->View() : m_View;
  }

  /** As for PreparedImage. Any thread may call it. */
  void
  Read(const Box & box, double * pixels, double * variances) const;

  /** One channel: 1 inside the region to restore, and 0 outside. Empty if there is no region. Any thread may call it.
   */
  [[nodiscard]] Image
  ReadWithin(const Box & box) const;

  /** Collective. Frees what only the solver needs, and completes the background. */
  void
  Finish(const Team & team, const Box & piece);

  /** Turns the sum of the activations into the reconstruction or the residual. TValue is float or double. */
  template <typename TValue>
  void
  Complete(Picture picture, const Box & box, TValue * sum) const;

  /** The size of the parts in which to draw a box of a picture with this many channels. */
  [[nodiscard]] Index
  BlockFor(Picture picture, const Box & box, int channels) const;

private:
  [[nodiscard]] bool
  ReadsFor(Picture picture) const;
  [[nodiscard]] std::shared_ptr<PreparedImage>
  Prepare(const Box & box, bool keepsBackground) const;

  Input                        m_Input;
  Preparation                  m_How;
  std::optional<PreparedImage> m_Whole;
  ImageView                    m_View;
  std::vector<double>          m_BackgroundTotals;
  bool                         m_UserFlushes;
  /** The region over `m_InsideBox`, if it was read once and for all. */
  std::vector<std::uint8_t> m_Inside;
  Box                       m_InsideBox;
};
} // namespace dicodile

#endif
