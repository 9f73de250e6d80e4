#include "vtkDiCoDiLeFITSReader.h"

#include "Pieces.h"
#include "dicodile/Limits.h"
#include "io/images/ImageInput.h"

#include <vtkDataArray.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>

using namespace dicodile;
using namespace dicodile::paraview;

namespace
{
io::ImageInput
Open(const std::string & path, const std::string & hdu, bool asChannels)
{
  io::ImageInput image(path, { hdu, {} });
  if (asChannels)
  {
    image.TakeLastAxisAsChannels();
  }
  image.RequireVolume();
  return image;
}

int
TypeOf(const io::ImageLayout & layout)
{
  return layout.component == io::Component::DOUBLE ? VTK_DOUBLE : VTK_FLOAT;
}
} // namespace

vtkStandardNewMacro(vtkDiCoDiLeFITSReader);

vtkDiCoDiLeFITSReader::vtkDiCoDiLeFITSReader()
  : Superclass(0, { "vtkImageData" })
{}

void
vtkDiCoDiLeFITSReader::Describe(vtkInformationVector ** /*inputs*/, vtkInformationVector * outputs)
{
  const io::ImageLayout layout = Open(this->FileName, this->HDU, this->AsChannels).Layout();
  vtkInformation &      output = *outputs->GetInformationObject(0);
  CheckWorkload(
    { { 1, 1, 1 }, 1, 1, false, static_cast<double>(layout.CountValues()) * sizeof(float) / ParaViewTeam().Size() });
  DescribeGrid(output, layout.Extent());
  vtkDataObject::SetPointDataActiveScalarInfo(&output, TypeOf(layout), static_cast<int>(layout.channels));
  output.Set(CAN_PRODUCE_SUB_EXTENT(), 1);
}

void
vtkDiCoDiLeFITSReader::Execute(vtkInformationVector ** /*inputs*/, vtkInformationVector * outputs)
{
  const io::ImageInput file = Open(this->FileName, this->HDU, this->AsChannels);
  vtkImageData &       image = *vtkImageData::GetData(outputs);
  const Box            box =
    BoxOf(outputs->GetInformationObject(0)->Get(Pipeline::UPDATE_EXTENT())).Intersection(file.Layout().Extent());
  if (box.Empty())
  {
    return;
  }
  image.SetExtent(ExtentOf(box).data());
  image.AllocateScalars(TypeOf(file.Layout()), static_cast<int>(file.Layout().channels));
  image.GetPointData()->GetScalars()->SetName("Pixels");
  if (TypeOf(file.Layout()) == VTK_DOUBLE)
  {
    file.AsRaster().Read(box, static_cast<double *>(image.GetScalarPointer()));
  }
  else
  {
    file.AsRaster().Read(box, static_cast<float *>(image.GetScalarPointer()));
  }
}
