#ifndef dicodile_Restoration_h
#define dicodile_Restoration_h

#include "dicodile/Result.h"

namespace dicodile
{
/** An image without its noise, and with its missing pixels filled: the mean of several sparse codings of it. It is
 * the reconstruction. */
class Restoration : public Result
{
public:
  /** Collective. Bad input throws on every rank. */
  explicit Restoration(const Problem & problem);

  /** Throws if the problem is ill-posed. */
  static Demand
  DemandOf(const Problem & problem);

  /** Each channel's typical standard deviation, as found or as the variance gives it. */
  std::vector<double> noise;
  /** The noise that was found, in plain words. */
  std::string noiseModel;
  /** The factor on the noise that was applied. At 0, known pixels are unchanged. */
  double strength = 0;
  /** How many values kept their noise because they stand far out of the image, as hot pixels and bright stars do. */
  std::int64_t extremeValues = 0;

  [[nodiscard]] bool
  ReadsInputFor(Picture picture) const override
  {
    return picture != Picture::Reconstruction || m_KeepsValues;
  }
  [[nodiscard]] std::vector<Figure>
  Report() const override;

private:
  void
  DrawModel(Picture picture, std::size_t image, const Box & box, Target values) const override;

  void
  DrawNoise(const Box & box, Target values) const;

  /** Whether some values stay as they are in the input. */
  bool m_KeepsValues = true;

  struct Model;
  std::shared_ptr<Model> m_Model;
};
} // namespace dicodile

#endif
