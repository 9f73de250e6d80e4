#ifndef dicodile_restoration_Components_h
#define dicodile_restoration_Components_h

#include "jobs/restore/NormalisedImage.h"

namespace dicodile::restoration
{
/** The principal components of a series of channels. A few hold its picture, and the others hold noise alone, so far
 * fewer values need coding and each has less noise (Veraart and others, NeuroImage 142, 2016). */
class Components
{
public:
  Components() = default;

  /** From windows in which a pixel's noise has this variance. */
  Components(const std::vector<NormalisedImage> & sample, double variance);

  [[nodiscard]] bool
  Exist() const
  {
    return !m_Components.empty();
  }

  /** Those that rise above the noise in the sample, each as an image of one channel. */
  [[nodiscard]] std::vector<NormalisedImage>
  StrongOnesOf(const NormalisedImage & image) const;

  [[nodiscard]] std::int64_t
  CountStrongOnes() const;

  /** Puts the core together from what `restore` makes of the strong components, and of any other in which something
   * stands out of the noise here, as a rare event does. */
  [[nodiscard]] Image
  Restore(const NormalisedImage &                               image,
          const Box &                                           core,
          const std::function<Image(const NormalisedImage &)> & restore,
          const Poll &                                          poll) const;

  /** For other ranks. */
  auto
  Fields()
  {
    return std::tie(m_Means, m_Components);
  }

private:
  struct Component
  {
    /** The weights of a run of channels, which have norm 1. */
    int                first = 0;
    std::vector<float> weights;
    bool               isStrong = false;

    auto
    Fields()
    {
      return std::tie(first, weights, isStrong);
    }
  };

  [[nodiscard]] NormalisedImage
  Project(const NormalisedImage & image, const Component & component) const;

  std::vector<float>     m_Means;
  std::vector<Component> m_Components;
};
} // namespace dicodile::restoration

#endif
