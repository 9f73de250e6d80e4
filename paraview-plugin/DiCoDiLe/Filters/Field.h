#ifndef dicodile_paraview_Field_h
#define dicodile_paraview_Field_h

#include "Pieces.h"
#include "dicodile/Problem.h"

#include <vtkDataArray.h>
#include <vtkSmartPointer.h>

namespace dicodile::paraview
{
/** The reader's array of a scan's padding: its values, and NaN where there is none. */
constexpr const char * PaddingName = "DeclaredPadding";
/** The reader's field array of the cards of a FITS header. */
constexpr const char * CardsName = "FITS_Cards";

/** An array of image data, spread over the ranks.
 *
 * Its boxes count from 0 and leave out the axes that are flat, so an image in any plane has its pixels along x and y.
 */
class Field
{
public:
  /** Collective. The arrays are the image's, or null. Throws if no rank has the array. */
  Field(vtkInformation & input,
        vtkDataArray *   array,
        vtkDataArray *   mask,
        vtkDataArray *   variance,
        vtkDataArray *   quality,
        vtkDataArray *   within,
        vtkDataArray *   padding);

  /** The axes that are not flat, in order. */
  static std::vector<int>
  LongAxes(const Box & whole);

  [[nodiscard]] std::array<double, 3>
  PointOf(const std::array<double, 3> & pixel) const;

  /** Collective. Makes it the problem's input, and fetches the pixels that this rank needs and lacks. */
  void
  GiveTo(Problem & problem, bool withCodes = false) const;

  Index size{ 1, 1, 1 };
  int   channels = 0;
  bool  doubles = false;
  bool  onCells = false;
  Box   held;
  /** What this rank owns of what it holds, if the ranks' pieces share the image fairly. */
  std::optional<Box> piece;

private:
  [[nodiscard]] Spacing
  KnownSpacing() const;
  [[nodiscard]] Box
  Squeezed(const Box & box) const;
  void
  ChoosePiece(const std::vector<Box> & helds);
  /** Collective. */
  template <typename TValue>
  [[nodiscard]] Raster
  Fetch(vtkDataArray * array, int components, const Box & needed) const;

  vtkDataArray * m_Array;
  /** If any rank has a mask. */
  std::optional<vtkDataArray *> m_Mask;
  std::optional<vtkDataArray *> m_Quality;
  std::optional<vtkDataArray *> m_Within;
  std::optional<vtkDataArray *> m_Padding;
  vtkDataArray *                m_Variance;
  int                           m_VarianceChannels = 0;
  Box                           m_Whole;
  std::vector<int>              m_Axes;
  std::array<double, 16>        m_IndexToPoint{};
};
} // namespace dicodile::paraview

#endif
