#ifndef dicodile_detection_Background_h
#define dicodile_detection_Background_h

#include "jobs/detect/Surface.h"

namespace dicodile::detection
{
/** The background of pixels whose sources are not known yet. In a crowded field the sources lift even the median, so it
 * takes a quantile on the side away from them, whichever their sign, and corrects that for the noise. */
Surface
GuessBackground(const Image & pixels, const Image & variance, const Index & knotSpacing);

/** Moves each knot by the robustly weighted mean of the residual around it: one Jacobi step of least squares. Fine
 * wiggles, which sources could mimic, converge only slowly. A residual of a few `quantum` is no outlier. */
void
ImproveBackground(Surface & background, const Image & residual, const Image & precisions, float quantum);
} // namespace dicodile::detection

#endif
