#include "vtkDiCoDiLeDictionaryReader.h"

#include "Dictionaries.h"
#include "io/images/ImageReader.h"
#include "problem/Census.h"

#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>

using namespace dicodile::paraview;

vtkStandardNewMacro(vtkDiCoDiLeDictionaryReader);

vtkDiCoDiLeDictionaryReader::vtkDiCoDiLeDictionaryReader()
  : Superclass(0, { "vtkImageData" })
{}

int
vtkDiCoDiLeDictionaryReader::CanReadFile(const char * path)
try
{
  constexpr std::size_t MostValues = 1 << 24;
  if (path == nullptr || dicodile::io::ImageReader(path).Layout().CountValues() > MostValues)
  {
    return 0;
  }
  return dicodile::LooksLearned(ReadDictionary(path).dictionary) ? 1 : 0;
}
catch (const std::exception &)
{
  return 0;
}

void
vtkDiCoDiLeDictionaryReader::Describe(vtkInformationVector ** /*inputs*/, vtkInformationVector * outputs)
{
  DescribeDictionary(*outputs->GetInformationObject(0), ReadDictionary(this->FileName));
  outputs->GetInformationObject(0)->Set(CAN_HANDLE_PIECE_REQUEST(), 1);
}

void
vtkDiCoDiLeDictionaryReader::Execute(vtkInformationVector ** /*inputs*/, vtkInformationVector * outputs)
{
  PutDictionary(*outputs->GetInformationObject(0), ReadDictionary(this->FileName));
}
