#ifndef dicodile_Restoration_h
#define dicodile_Restoration_h

#include "dicodile/Outcome.h"

namespace dicodile
{
/** An image without its noise, and with its missing pixels filled: the mean of several sparse codings of it. */
class Restoration : public Outcome
{
public:
  /** Collective. Bad input throws on every rank. */
  explicit Restoration(const Problem & problem);

  /** This rank's piece of the image, and the pixels that it reads. Throws if the problem is ill-posed. */
  static PanelShare
  ShareOf(const Problem & problem);

  /** Each channel's standard deviation, as found or as typical of the variance. */
  std::vector<double> noise;
  /** The factor on it that was applied. At 0, known pixels are unchanged. */
  double strength = 0;

  /** The reconstruction is the restored image: this rank's piece of it, unless gathered. */
  [[nodiscard]] Box
  Drawable(Picture picture) const override;
  [[nodiscard]] bool
  ReadsInputFor(Picture picture) const override
  {
    return picture == Picture::Residual || strength == 0;
  }
  void
  Draw(Picture picture, const Box & box, float * values) const override;
  void
  Draw(Picture picture, const Box & box, double * values) const override;
  [[nodiscard]] std::vector<Figure>
  Report() const override;

private:
  template <typename TValue>
  void
  DrawAs(Picture picture, const Box & box, TValue * values) const;

  struct Model;
  std::shared_ptr<Model> m_Model;
};
} // namespace dicodile

#endif
