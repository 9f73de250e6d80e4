#ifndef dicodile_PreparedImage_h
#define dicodile_PreparedImage_h

#include "dicodile/Problem.h"
#include "problem/Background.h"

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
};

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

  /** Frees what only the solver needs. What follows needs this first. */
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

  /** A file's doubles are filtered as they are. Those in memory stay the caller's, and become floats first. */
  std::variant<Planes<float>, Planes<double>> m_Planes;
  Raster                                      m_Raster;
  std::unique_ptr<float[]>                    m_Floats;
  std::unique_ptr<float[]>                    m_Precisions;
  ImageView                                   m_View;
};
} // namespace dicodile

#endif
