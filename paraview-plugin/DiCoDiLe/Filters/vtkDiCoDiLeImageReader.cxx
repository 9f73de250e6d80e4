#include "vtkDiCoDiLeImageReader.h"

#include "Field.h"
#include "Pieces.h"
#include "dicodile/Limits.h"
#include "io/images/ImageInput.h"

#include <vtkDataArray.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStringArray.h>

using namespace dicodile;
using namespace dicodile::paraview;

namespace
{
io::ImageInput
Open(const std::string & path, io::ReadOptions options, bool asChannels)
{
  options.frontEnd = FrontEnd::ParaView;
  io::ImageInput image(path, options);
  if (asChannels)
  {
    image.TakeLastAxisAsChannels();
  }
  image.RequireVolume();
  return image;
}

struct Lattice
{
  Placement::Point      origin{};
  Placement::Point      spacing{ 1, 1, 1 };
  std::array<double, 9> direction{ 1, 0, 0, 0, 1, 0, 0, 0, 1 };
};

/** FITS is shown on a plain grid. */
Lattice
LatticeOf(const io::ImageLayout & layout)
{
  Lattice         lattice;
  const Placement placement = layout.GetPlacement();
  for (std::size_t axis = 0; axis < layout.axes.size() && layout.fitsCards.empty(); ++axis)
  {
    lattice.origin[axis] = placement.origin[axis];
    lattice.spacing[axis] = layout.axes[axis].spacing;
    for (std::size_t coordinate = 0; coordinate < MaximumAxes; ++coordinate)
    {
      lattice.direction[3 * coordinate + axis] = placement.steps[axis][coordinate] / lattice.spacing[axis];
    }
  }
  return lattice;
}

int
TypeOf(const io::ImageLayout & layout)
{
  return layout.component == io::Component::DOUBLE ? VTK_DOUBLE : VTK_FLOAT;
}

/** Into an array of the file's type that holds the box. */
void
Read(const io::ImageInput & file, const Box & box, vtkDataArray & array)
{
  if (array.GetDataType() == VTK_DOUBLE)
  {
    file.AsRaster().Read(box, static_cast<double *>(array.GetVoidPointer(0)));
  }
  else
  {
    file.AsRaster().Read(box, static_cast<float *>(array.GetVoidPointer(0)));
  }
}
} // namespace

vtkStandardNewMacro(vtkDiCoDiLeImageReader);

vtkDiCoDiLeImageReader::vtkDiCoDiLeImageReader()
  : Superclass(0, { "vtkImageData" })
{}

void
vtkDiCoDiLeImageReader::Describe(vtkInformationVector ** /*inputs*/, vtkInformationVector * outputs)
{
  const io::ImageLayout layout = Open(this->FileName, { this->HDU, this->Series }, this->AsChannels).Layout();
  vtkInformation &      output = *outputs->GetInformationObject(0);
  CheckWorkload(
    { { 1, 1, 1 }, 1, 1, false, static_cast<double>(layout.CountValues()) * sizeof(float) / ParaViewTeam().Size() });
  DescribeGrid(output, layout.Extent());
  vtkDataObject::SetPointDataActiveScalarInfo(&output, TypeOf(layout), static_cast<int>(layout.channels));
  const Lattice lattice = LatticeOf(layout);
  output.Set(vtkDataObject::ORIGIN(), lattice.origin.data(), 3);
  output.Set(vtkDataObject::SPACING(), lattice.spacing.data(), 3);
  output.Set(vtkDataObject::DIRECTION(), lattice.direction.data(), 9);
  output.Set(CAN_PRODUCE_SUB_EXTENT(), 1);
}

void
vtkDiCoDiLeImageReader::Execute(vtkInformationVector ** /*inputs*/, vtkInformationVector * outputs)
{
  const io::ImageInput file = Open(this->FileName, { this->HDU, this->Series }, this->AsChannels);
  vtkImageData &       image = *vtkImageData::GetData(outputs);
  const Box            box =
    BoxOf(outputs->GetInformationObject(0)->Get(Pipeline::UPDATE_EXTENT())).Intersection(file.Layout().Extent());
  if (const std::vector<std::string> & cards = file.Layout().fitsCards; !cards.empty())
  {
    const vtkNew<vtkStringArray> array;
    array->SetName(CardsName);
    std::for_each(cards.begin(), cards.end(), [&](const std::string & card) { array->InsertNextValue(card); });
    image.GetFieldData()->AddArray(array);
  }
  if (box.Empty())
  {
    return;
  }
  const Lattice lattice = LatticeOf(file.Layout());
  image.SetOrigin(lattice.origin.data());
  image.SetSpacing(lattice.spacing.data());
  image.SetDirectionMatrix(lattice.direction.data());
  image.SetExtent(ExtentOf(box).data());
  image.AllocateScalars(TypeOf(file.Layout()), static_cast<int>(file.Layout().channels));
  image.GetPointData()->GetScalars()->SetName("Pixels");
  Read(file, box, *image.GetPointData()->GetScalars());
  if (file.HasPadding())
  {
    const auto padding = vtk::TakeSmartPointer(vtkDataArray::CreateDataArray(TypeOf(file.Layout())));
    padding->SetName(PaddingName);
    padding->SetNumberOfComponents(static_cast<int>(file.Layout().channels));
    if (!padding->SetNumberOfValues(box.Count() * file.Layout().channels))
    {
      throw std::bad_alloc();
    }
    io::ReadOptions options{ this->HDU, this->Series };
    options.onlyPadding = true;
    Read(Open(this->FileName, options, this->AsChannels), box, *padding);
    image.GetPointData()->AddArray(padding);
  }
}
