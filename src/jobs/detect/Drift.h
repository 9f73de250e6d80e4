#ifndef dicodile_detection_Drift_h
#define dicodile_detection_Drift_h

#include "jobs/detect/PanelSources.h"

namespace dicodile::detection
{
/** How the sources' shape changes across a panel. Its width, its aspect and its shear are each a polynomial in their
 * place, of the second degree at most. */
class Drift
{
public:
  explicit Drift(const Box & box);

  [[nodiscard]] bool
  Exists() const;

  /** Gives a source the shape that belongs to its place. */
  void
  Shape(Source & source) const;

  /** One Gauss-Newton step, after which the sources take their new shape. A term that is not significant is 0, and so
   * are the constant ones unless `fitsMean`. Only the sources for which `counts` holds take part. */
  void
  Fit(PanelSources &                              sources,
      const Image &                               precisions,
      bool                                        fitsMean,
      const std::function<bool(const Source &)> & counts);

  /** One way in which a shape can change. */
  struct Mode
  {
    enum Kind : std::uint8_t
    {
      Width,
      /** Longer along one axis, and shorter along the first. */
      Aspect,
      /** Between the two other axes. */
      Shear
    };

    Kind kind = Width;
    int  axis = 0;
    /** Of the polynomial. */
    std::vector<double> coefficients{};
  };

private:
  /** 1, the point's place along each long axis from -1 to 1, and the products of those less their means. */
  [[nodiscard]] std::vector<double>
  TermsAt(const Point & point) const;

  Box               m_Box;
  std::vector<Mode> m_Modes;
  /** The product of the pattern's sigmas for each shear, which makes that a share. */
  Point m_ShearUnits{ 1, 1, 1 };
};

struct Size
{
  double size;
  /** The standard error of its logarithm. */
  double error;
};

/** The width that would fit a source best, over the one that it is drawn with. */
Size
SizeOf(const PanelSources & sources, const Image & precisions, const Source & source);
} // namespace dicodile::detection

#endif
