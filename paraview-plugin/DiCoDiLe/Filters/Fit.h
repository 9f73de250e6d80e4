#ifndef dicodile_paraview_Fit_h
#define dicodile_paraview_Fit_h

#include "Field.h"
#include "dicodile/Detection.h"
#include "dicodile/Solution.h"

class vtkPolyData;

/** A result in VTK's terms. */
namespace dicodile::paraview
{
/** Collective. Adds the pictures to an image that has the field's grid. Each rank gets the part that it holds. */
void
PutFit(vtkImageData & output, const Field & field, const Result & result, bool withCodes = false);

/** All on the first rank, with the catalogue's columns as arrays. */
void
PutSources(vtkPolyData & output, const Field & field, const Detection & detection);

void
PutActivations(vtkPolyData & output, const Field & field, const Solution & solution);

void
PutReport(vtkFieldData & output, const std::vector<Figure> & report);
} // namespace dicodile::paraview

#endif
