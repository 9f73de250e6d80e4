#include "vtkAtomMosaic.h"

#include "MosaicLayout.h"

#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>

using namespace dicodile::paraview;

vtkStandardNewMacro(vtkAtomMosaic);

vtkAtomMosaic::vtkAtomMosaic()
  : Superclass(1, { "vtkImageData", "vtkPolyData" })
{}

void
vtkAtomMosaic::Describe(vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  const MosaicLayout layout{ this->Columns, this->Gap, this->ScaleEachAtom };
  vtkInformation &   input = *inputs[0]->GetInformationObject(0);
  layout.Describe(input, *outputs->GetInformationObject(0), DescriptionOf(input));
  outputs->GetInformationObject(1)->Remove(Pipeline::WHOLE_EXTENT());
}

void
vtkAtomMosaic::Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  const MosaicLayout     layout{ this->Columns, this->Gap, this->ScaleEachAtom };
  const SpacedDictionary atoms = FetchDictionary(*inputs[0]->GetInformationObject(0));
  vtkInformation &       mosaic = *outputs->GetInformationObject(0);
  ParaViewTeam().Together([&] {
    // Discovery may have found another number of atoms than was described.
    layout.Describe(*inputs[0]->GetInformationObject(0), mosaic, atoms);
    layout.Put(mosaic, atoms);
    layout.PutLabels(mosaic, *vtkPolyData::GetData(outputs, 1), atoms.dictionary);
  });
}
