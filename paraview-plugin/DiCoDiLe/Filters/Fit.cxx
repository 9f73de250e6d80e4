#include "Fit.h"

#include "dicodile/Restoration.h"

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
PutPicture(vtkDataSetAttributes & arrays, const Field & field, const Result & result, Picture picture)
{
  const char * const name =
    std::array{ "Codes", "Reconstruction", "Residual", "NoiseMap" }.at(static_cast<std::size_t>(picture));
  const Box &                             known = result.Known(0);
  const int                               channels = result.Channels(picture);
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
    result.Draw(picture, 0, known, drawn.data());
  });
  Redistribute(known, drawn.data(), field.held, array->GetPointer(0), channels * sizeof(drawn[0]));
  if (!field.held.Empty())
  {
    arrays.AddArray(array);
  }
}
} // namespace

void
PutFit(vtkImageData & output, const Field & field, const Result & result, bool withCodes)
{
  vtkDataSetAttributes & arrays = *output.GetAttributes(field.onCells ? vtkDataObject::CELL : vtkDataObject::POINT);
  const auto             put = field.doubles ? PutPicture<vtkDoubleArray> : PutPicture<vtkFloatArray>;
  put(arrays, field, result, Picture::Reconstruction);
  put(arrays, field, result, Picture::Residual);
  if (dynamic_cast<const Restoration *>(&result) != nullptr)
  {
    put(arrays, field, result, Picture::Noise);
  }
  if (withCodes)
  {
    put(arrays, field, result, Picture::Codes);
  }
  arrays.SetActiveScalars("Reconstruction");
  PutReport(*output.GetFieldData(), result.Report());
}

void
PutSources(vtkPolyData & output, const Field & field, const Detection & detection)
{
  const std::size_t          count = ParaViewTeam().Rank() == 0 ? detection.sources.size() : 0;
  const vtkNew<vtkPoints>    points;
  const vtkNew<vtkCellArray> vertices;
  points->SetDataTypeToDouble();
  for (std::size_t row = 0; row < count; ++row)
  {
    vertices->InsertNextCell({ points->InsertNextPoint(field.PointOf(detection.sources[row].centre).data()) });
  }
  output.SetPoints(points);
  output.SetVerts(vertices);
  const auto axes = std::count_if(field.size.begin(), field.size.end(), [](int side) { return side > 1; });
  for (const Column & column : detection.Catalogue(static_cast<int>(axes), {}))
  {
    const auto array = vtk::TakeSmartPointer(vtkDataArray::CreateDataArray(column.whole ? VTK_INT : VTK_DOUBLE));
    array->SetName(column.name.c_str());
    std::for_each_n(column.values.begin(), count, [&](double value) { array->InsertNextTuple1(value); });
    output.GetPointData()->AddArray(array);
  }
  output.GetPointData()->SetActiveScalars("flux");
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
    vertices->InsertNextCell(
      { points->InsertNextPoint(field.PointOf({ 1.0 * centre[0], 1.0 * centre[1], 1.0 * centre[2] }).data()) });
    atoms->InsertNextValue(atom);
    values->InsertNextValue(value);
  }
  output.SetPoints(points);
  output.SetVerts(vertices);
  output.GetPointData()->AddArray(atoms);
  output.GetPointData()->SetScalars(values);
}

void
PutReport(vtkFieldData & output, const std::vector<Figure> & report)
{
  for (const Figure & figure : report)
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
