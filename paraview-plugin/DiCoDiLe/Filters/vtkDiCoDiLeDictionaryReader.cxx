#include "vtkDiCoDiLeDictionaryReader.h"

#include "Dictionaries.h"
#include "io/images/ImageReader.h"

#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>

#include <cmath>
#include <numeric>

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
  // Learned atoms have a norm of 1, or with a window somewhat less.
  const dicodile::Dictionary dictionary = ReadDictionary(path).dictionary;
  double                     largest = 0;
  for (int atom = 0; atom < dictionary.atoms; ++atom)
  {
    const double energy =
      std::inner_product(dictionary.Atom(atom), dictionary.Atom(atom + 1), dictionary.Atom(atom), 0.0);
    largest = std::isnan(energy) ? INFINITY : std::max(largest, energy);
  }
  return largest > 0.25 && largest < 1.001 ? 1 : 0;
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
