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
    BadFit = 8,
    /** Its core is saturated, and its flux comes from its wings. */
    Saturated = 16,
    /** It is wider than its pattern. Its flux is the total of its light, and its value the one that gives that flux. */
    Extended = 32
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
  /** The root of the reduced chi-square under it; about 1 where the model fits. */
  double chi = 0;
  /** Its width over that of a point source at its place. */
  double size = 1;
  /** All other diffuse light at its centre, summed over the channels. */
  double background = 0;
  /** How its shape differs from its pattern's: the logarithm of a further stretch along each axis, and the covariances
   * in square pixels that it gains between the axes 1 and 2, 0 and 2, and 0 and 1. */
  std::array<float, MaximumAxes> aspect{};
  std::array<float, MaximumAxes> shear{};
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
