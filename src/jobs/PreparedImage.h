#ifndef dicodile_PreparedImage_h
#define dicodile_PreparedImage_h

#include "dicodile/Problem.h"
#include "image/Background.h"

#include <memory>

namespace dicodile
{
/** The options that decide what the solver sees of an input. */
struct Preparation
{
  double        highPass = 0;
  std::string   varianceKind;
  std::uint64_t badBits = 0;
  bool          keepsBackground = true;
  /** Whether Read must give doubles with all their digits. */
  bool isExact = false;
  /** Whether Read gives a pixel whose variance is exactly 0, as that of no photons is, and does not make it missing. */
  bool keepsZeroVariance = false;

  /** Whether a copy of the input's doubles is kept beside the floats. Those in memory stay the caller's if they can. */
  [[nodiscard]] bool
  KeepsDoublesOf(const Input & input) const
  {
    return input.pixels.precise &&
           (!input.pixels.inMemory || (isExact && (input.mask || input.variance || input.quality)));
  }
};

Preparation
PreparationOf(const Problem & problem);

/** The part of `wanted` that can be read of the pixels and of all that goes with them. */
Box
ReadablePart(const Input & input, const Box & wanted);

/** Whether its pixels are floats in memory that need no change. */
inline bool
IsBorrowed(const Input & input, double highPass)
{
  return input.pixels.floats != nullptr && !input.mask && !input.variance && !input.quality && highPass == 0;
}

/** A box of an input as the solver takes it: floats, with NaN where it is masked, less the background; and their
 * precisions. */
class PreparedImage
{
public:
  /** Floats in memory that need no change are borrowed. Of any others, the box `wanted` is read. */
  PreparedImage(const Input & input, const Box & wanted, const Preparation & how);

  [[nodiscard]] const ImageView &
  View() const
  {
    return m_View;
  }

  /** Fills buffers that hold the box, in the input's unit. `variances` may be null, and must be if there are none. */
  void
  Read(const Box & box, double * pixels, double * variances) const;

  /** Frees what only the solver and Read need. */
  void
  Finish();

  /** As for Background. */
  void
  AddUpBackground(const Box & box, std::vector<double> & sumsAndCounts) const;
  void
  FillBackground(const std::vector<double> & sumsAndCounts);

  /** Turns the sum of the activations into the reconstruction. TValue is float or double. */
  template <typename TValue>
  void
  AddBackground(const Box & box, TValue * sum) const;

  /** Turns the sum of the activations into the residual. */
  template <typename TValue>
  void
  SubtractFromPixels(const Box & box, TValue * sum) const;

private:
  template <typename TValue>
  struct Planes
  {
    /** Null if they are the raster's own. */
    std::unique_ptr<TValue[]>         values;
    std::optional<Background<TValue>> background;
  };

  /** Of the planes' values. */
  [[nodiscard]] double
  PlanesUnit() const
  {
    return std::holds_alternative<Planes<float>>(m_Planes) ? m_View.unit : 1;
  }

  /** Doubles that are kept are filtered as they are. Others become floats first. */
  std::variant<Planes<float>, Planes<double>> m_Planes;
  Raster                                      m_Raster;
  std::unique_ptr<float[]>                    m_Floats;
  std::unique_ptr<float[]>                    m_Precisions;
  ImageView                                   m_View;
};
} // namespace dicodile

#endif
