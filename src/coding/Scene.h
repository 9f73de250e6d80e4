#ifndef dicodile_Scene_h
#define dicodile_Scene_h

#include "dicodile/Model.h"
#include "exchange/Exchange.h"
#include "geometry/Canvas.h"
#include "kernels/Slabs.h"

#include <memory>

namespace dicodile
{
/** The pixels that this process holds or can fetch, placed on the canvas. Each thread needs its own copy. */
class Scene
{
public:
  struct Frame
  {
    ImageView image;
    /** Where the pixels of `image` lie on the canvas. */
    Box stored;
    /** The pixels that count. */
    Box extent;
    /** The corners at which an atom may lie. */
    Box positions;
    /** Where its whole image ends in the stack. */
    int imageEnd;
  };

  /** Throws if an image is empty, differs in channels or is smaller than an atom. */
  Scene(const std::vector<ImageView> & images, const Index & atomSize, int channels, bool overhang = false);

  /** Collective. Scales the pixels to about 1 and their precisions to at most 1, so that no unit overflows a float.
   * Throws on an infinite one. */
  void
  Calibrate(Exchange & exchange, const Box & ownPositions);

  /** The same canvas with only these parts, each an image of its own. They lie in frames and do not overlap. */
  [[nodiscard]] Scene
  Cropped(const std::vector<Box> & extents) const;

  [[nodiscard]] const std::vector<Frame> &
  Frames() const
  {
    return m_Frames;
  }

  /** Gives each channel one precision, in the inverse square of the solver's unit. */
  void
  WeighChannels(const std::vector<double> & precisions);

  /** Replaces the pixels that atoms at these positions cover by their components along the orthonormal rows of `basis`.
   * Returns half the sum of the squares that are lost, each pixel counting for one worker. Needs equal weights. */
  double
  Project(const std::vector<float> & basis, const Box & ownPositions);

  /** The number of frames if none has an atom's centre there. */
  [[nodiscard]] std::size_t
  FrameAt(const Index & corner) const;

  [[nodiscard]] const Canvas &
  GetCanvas() const
  {
    return m_Canvas;
  }

  /** Bounds the positions of all frames. */
  [[nodiscard]] const Box &
  Positions() const
  {
    return m_Canvas.positions;
  }

  [[nodiscard]] const Index &
  AtomSize() const
  {
    return m_Canvas.atom;
  }

  [[nodiscard]] int
  Channels() const
  {
    return m_Channels;
  }

  /** The solver sees the image times this power of two. */
  [[nodiscard]] double
  Scale() const
  {
    return m_Scale;
  }

  /** And the precisions times this. */
  [[nodiscard]] double
  PrecisionScale() const
  {
    return m_PrecisionScale;
  }

  [[nodiscard]] bool
  HasPrecisions() const
  {
    return m_HasPrecisions || !m_ChannelPrecisions.empty();
  }

  /** Whether all values that an atom can cover count alike. */
  [[nodiscard]] bool
  IsUniform() const
  {
    return !HasPrecisions() && !HasMissingPixels();
  }

  /** Of the values in the images. */
  [[nodiscard]] double
  MissingFraction() const
  {
    return m_MissingFraction;
  }

  /** Those outside the image count, if atoms may reach them. */
  [[nodiscard]] bool
  HasMissingPixels() const
  {
    return m_MissingFraction > 0 || m_Canvas.overhang;
  }

  /** The pixels that count for these positions, such that each pixel of the frame counts once. */
  [[nodiscard]] Box
  PixelsCountedFor(const Frame & frame, const Box & positions) const;

  [[nodiscard]] bool
  IsInMemory() const;

  /** Fetches a box in one go, if it is not in memory, for the reads that follow. Returns a frame that stores it. */
  const Frame &
  Hold(const Frame & frame, const Box & box) const;

  /** Visits boxes of one row that tile `box`, each while it is held with `reach` more pixels after it. */
  template <typename TVisitor>
  void
  ForEachLine(const Frame & frame, const Box & box, const TVisitor & visit, const Index & reach = {}) const
  {
    const Grid slabs = SlabsOf(frame.image, box, Ones, reach);
    for (std::size_t number = 0; number < slabs.Count(); ++number)
    {
      const Box slab = slabs.Block(number);
      Hold(frame, slab.Grown({}, reach));
      ForEachRow(slab, [&](const Index & row) { visit(Box{ row, Add(row, { slab.Size()[0], 1, 1 }) }); });
    }
  }

  /** Copies scaled pixels into a buffer that holds `box`, with NaN outside the frame. */
  void
  Read(const Frame & whole, const Box & box, float * pixels) const;

  /** The same for the scaled precisions, which are 0 where a pixel is missing. */
  void
  ReadPrecisions(const Frame & whole, const Box & box, float * precisions) const;

private:
  std::vector<Frame> m_Frames;
  Canvas             m_Canvas;

  int m_Channels;

  double             m_Scale = 1;
  double             m_PrecisionScale = 1;
  double             m_MissingFraction = 0;
  bool               m_HasPrecisions = false;
  std::vector<float> m_ChannelPrecisions;
  /** The pixels of each frame, once they are projected. */
  std::vector<std::shared_ptr<std::vector<float>>> m_Projected;
  /** The last fetch. What its frame stores beyond the box is only the high-pass's margin. */
  mutable Frame m_Fetched{};
  mutable Box   m_FetchedBox;
};
} // namespace dicodile

#endif
