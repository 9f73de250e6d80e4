#include "vtkAtomMosaic.h"

#include "MosaicLayout.h"

#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>

using namespace dicodile::paraview;

vtkStandardNewMacro(vtkAtomMosaic);

vtkAtomMosaic::vtkAtomMosaic()
  : Superclass(1, { "vtkImageData" })
{}

void
vtkAtomMosaic::Describe(vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  const MosaicLayout layout{ this->Columns, this->Gap, this->ScaleEachAtom };
  vtkInformation &   input = *inputs[0]->GetInformationObject(0);
  layout.Describe(input, *outputs->GetInformationObject(0), DescriptionOf(input));
}

void
vtkAtomMosaic::Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  const MosaicLayout     layout{ this->Columns, this->Gap, this->ScaleEachAtom };
  const SpacedDictionary atoms = FetchDictionary(*inputs[0]->GetInformationObject(0));
  ParaViewTeam().Together([&] { layout.Put(*outputs->GetInformationObject(0), atoms); });
}
