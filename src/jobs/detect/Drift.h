#ifndef dicodile_detection_Drift_h
#define dicodile_detection_Drift_h

#include "jobs/detect/PanelSources.h"

namespace dicodile::detection
{
/** How the sources' width changes across a panel: the logarithm of their stretch is linear in their place. */
class Drift
{
public:
  explicit Drift(const Box & box)
    : m_Box(box)
  {}

  [[nodiscard]] double
  StretchAt(const Point & point) const;

  /** One Gauss-Newton step, after which the sources take their new stretch. A term that is not significant is 0, and
   * so is the constant one unless `fitsMeanWidth`. */
  void
  Fit(PanelSources & sources, const Image & precisions, bool fitsMeanWidth);

private:
  /** 1, and the point's place along each axis from -1 to 1. */
  [[nodiscard]] std::array<double, 4>
  TermsAt(const Point & point) const;

  Box                   m_Box;
  std::array<double, 4> m_Coefficients{};
};
} // namespace dicodile::detection

#endif
