#include "Fit.h"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkDoubleArray.h>
#include <vtkFloatArray.h>
#include <vtkIntArray.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkStringArray.h>

namespace dicodile::paraview
{
namespace
{
template <typename TArray>
void
PutPicture(vtkDataSetAttributes & arrays,
           const char *           name,
           Picture                picture,
           const Field &          field,
           const Solution &       solution)
{
  const Box &                             known = solution.Known(0);
  const int                               channels = solution.Channels(picture);
  const vtkNew<TArray>                    array;
  std::vector<typename TArray::ValueType> drawn;
  ParaViewTeam().Together([&] {
    array->SetName(name);
    array->SetNumberOfComponents(channels);
    if (!array->SetNumberOfValues(field.held.Count() * channels))
    {
      throw std::bad_alloc();
    }
    drawn.resize(known.Count() * channels);
    solution.Draw(picture, 0, known, drawn.data());
  });
  Redistribute(known, drawn.data(), field.held, array->GetPointer(0), channels * sizeof(drawn[0]));
  if (!field.held.Empty())
  {
    arrays.AddArray(array);
  }
}
} // namespace

void
PutFit(vtkImageData & output, const Field & field, const Solution & solution, bool withCodes)
{
  vtkDataSetAttributes & arrays = *output.GetAttributes(field.onCells ? vtkDataObject::CELL : vtkDataObject::POINT);
  const auto             put = field.doubles ? PutPicture<vtkDoubleArray> : PutPicture<vtkFloatArray>;
  put(arrays, "Reconstruction", Picture::Reconstruction, field, solution);
  put(arrays, "Residual", Picture::Residual, field, solution);
  if (withCodes)
  {
    put(arrays, "Codes", Picture::Codes, field, solution);
  }
  arrays.SetActiveScalars("Reconstruction");
  PutReport(*output.GetFieldData(), solution);
}

void
PutActivations(vtkPolyData & output, const Field & field, const Solution & solution)
{
  const vtkNew<vtkPoints>      points;
  const vtkNew<vtkCellArray>   vertices;
  const vtkNew<vtkIntArray>    atoms;
  const vtkNew<vtkDoubleArray> values;
  points->SetDataTypeToDouble();
  atoms->SetName("atom");
  values->SetName("value");
  for (const auto & [centre, atom, value] : solution.Table(0))
  {
    vertices->InsertNextCell({ points->InsertNextPoint(field.PointOf(centre).data()) });
    atoms->InsertNextValue(atom);
    values->InsertNextValue(value);
  }
  output.SetPoints(points);
  output.SetVerts(vertices);
  output.GetPointData()->AddArray(atoms);
  output.GetPointData()->SetScalars(values);
}

void
PutReport(vtkFieldData & output, const Solution & solution)
{
  for (const Figure & figure : solution.Report())
  {
    const auto put = [&](const auto & value) {
      constexpr bool isNumber = std::is_arithmetic_v<std::decay_t<decltype(value)>>;
      const vtkNew<std::conditional_t<isNumber, vtkDoubleArray, vtkStringArray>> array;
      array->SetName(InCamelCase(figure.name).c_str());
      if constexpr (isNumber)
      {
        array->InsertNextValue(static_cast<double>(value));
      }
      else
      {
        array->InsertNextValue(figure.Text());
      }
      output.AddArray(array);
    };
    std::visit(put, figure.value);
  }
}
} // namespace dicodile::paraview
