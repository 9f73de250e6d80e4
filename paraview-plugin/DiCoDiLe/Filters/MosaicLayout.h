#ifndef dicodile_paraview_MosaicLayout_h
#define dicodile_paraview_MosaicLayout_h

#include "Dictionaries.h"
#include "dicodile/Solution.h"

#include <vtkPolyData.h>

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

  /** Each atom's number, as polygons above its place in the mosaic that Put has made. */
  void
  PutLabels(vtkInformation & mosaic, vtkPolyData & labels, const Dictionary & dictionary) const;
};

/** The gallery is stretched over the input like the mosaic. */
void
DescribeGallery(vtkInformation & input, vtkInformation & output, const Dictionary & atoms);

void
PutGallery(vtkInformation & output, const Gallery & gallery);
} // namespace dicodile::paraview

#endif
