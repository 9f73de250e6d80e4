#ifndef dicodile_paraview_Fit_h
#define dicodile_paraview_Fit_h

#include "Field.h"
#include "dicodile/Solution.h"

class vtkPolyData;

/** A solution in VTK's terms. */
namespace dicodile::paraview
{
/** Collective. Adds the pictures to an image that has the field's grid, taking them from the solver's pieces to its. */
void
PutFit(vtkImageData & output, const Field & field, const Solution & solution, bool withCodes);

void
PutActivations(vtkPolyData & output, const Field & field, const Solution & solution);

void
PutReport(vtkFieldData & output, const Solution & solution);
} // namespace dicodile::paraview

#endif
