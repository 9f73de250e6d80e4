#ifndef dicodile_paraview_MosaicLayout_h
#define dicodile_paraview_MosaicLayout_h

#include "Dictionaries.h"

namespace dicodile::paraview
{
/** The atoms side by side in reading order, on the first rank.
 *
 * The mosaic is stretched over the input that it replaces in the view, and lies in its plane, so the camera sees it. */
struct MosaicLayout
{
  static constexpr const char * ValuesName = "Atoms";
  static constexpr const char * ColorsName = "AtomColors";

  /** 0 makes it about square. */
  int columns;
  int gap;
  /** Whether each atom, and not only the strongest, reaches a size of 1. */
  bool scalesEach;

  void
  Describe(vtkInformation & input, vtkInformation & output, const SpacedDictionary & atoms) const;

  void
  Put(vtkInformation & output, const SpacedDictionary & atoms) const;
};
} // namespace dicodile::paraview

#endif
