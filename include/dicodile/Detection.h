#ifndef dicodile_Detection_h
#define dicodile_Detection_h

#include "dicodile/Result.h"
#include "dicodile/Placement.h"

namespace dicodile
{
/** One occurrence of a pattern. */
struct Source
{
  enum Flag : std::uint8_t
  {
    /** The edge of the image cuts the pattern's core. */
    Edge = 1,
    MissingPixels = 2,
    /** A neighbour takes a fifth or more of what would be known about its value. */
    Blend = 4,
    /** The residual under it is well above the noise. */
    BadFit = 8
  };

  int atom = 0;
  /** A continuous index; a pixel's centre is a whole number. */
  Placement::Point centre{};
  double           value = 0;
  /** How much wider than its pattern it is drawn, with the same sum. */
  double stretch = 1;
  /** The sum of the fitted pattern over pixels and channels. */
  double           flux = 0;
  Placement::Point centreError{};
  double           fluxError = 0;
  /** Its value over that value's error, with the neighbours free to take its place. */
  double significance = 0;
  int    flags = 0;
};

/** One column of a catalogue. */
struct Column
{
  std::string         name;
  std::vector<double> values;
  bool                whole = false;
  std::string         unit{};
};

/** The sources of one image, with its background and their patterns. Every rank has all of them.
 *
 * The dictionary holds the patterns at the pixels' centres. Learned ones have a norm of 1; there are none if nothing
 * stood out to learn from. The certificate is that of the sparse codings that gave the first list, and does not cover
 * their refinement. */
class Detection : public Result
{
public:
  /** Collective. Bad input throws on every rank. */
  explicit Detection(const Problem & problem);

  /** Throws if the problem is ill-posed. */
  static Demand
  DemandOf(const Problem & problem);

  /** Sorted by z, y and x. */
  std::vector<Source> sources;

  /** The sources as the columns of a catalogue with this many axes; with `x` and so on if there is a placement.
   * `start` is the index of the first pixel. */
  [[nodiscard]] std::vector<Column>
  Catalogue(int axes, const std::optional<Placement> & placement, const Index & start = {}) const;

  /** The reconstruction, which is the sources over the background, can be drawn anywhere. */
  [[nodiscard]] Box
  Drawable(Picture picture, std::size_t image) const override;
  [[nodiscard]] std::vector<Figure>
  Report() const override;

private:
  void
  DrawModel(Picture picture, std::size_t image, const Box & box, Target values) const override;

  struct Model;
  std::shared_ptr<const Model> m_Model;
};
} // namespace dicodile

#endif
