#ifndef dicodile_restoration_Detail_h
#define dicodile_restoration_Detail_h

#include "jobs/restore/NormalisedImage.h"

namespace dicodile::restoration
{
/** A box of an image less its background, as the solver takes it.
 *
 * The solver's time grows with the height of the detail over lambda. So detail that is far above the noise is scaled
 * down by a smooth factor, and the coarser fit that it gets takes only its share of the noise off. */
class Detail
{
public:
  /** `highPassed` is over the image's own box. */
  Detail(const NormalisedImage & image, const Image & highPassed, const Box & box);

  [[nodiscard]] ImageView
  View() const
  {
    return m_Scaled.View(m_Weights);
  }

  /** The estimate of the high-passed pixels, from a fit of the view. */
  [[nodiscard]] Image
  EstimateFrom(const Image & fit) const;

private:
  /** The view is the high-passed pixels over both factors. */
  Image m_Scaled;
  Image m_Deviations;
  Image m_Excess;
  Image m_Weights;
};
} // namespace dicodile::restoration

#endif
