#ifndef dicodile_paraview_Dictionaries_h
#define dicodile_paraview_Dictionaries_h

#include "Pieces.h"
#include "dicodile/Model.h"

/** VTK has no fourth axis, so a dictionary is image data with its atoms stacked along z, all on the first rank. The
 * atoms' size and their high-pass travel as pipeline information. Without it, each slice is an atom. */
namespace dicodile::paraview
{
struct SpacedDictionary
{
  /** Without values until it is fetched or read. */
  Dictionary            dictionary;
  std::array<double, 3> spacing{ 1, 1, 1 };
  /** Whether its file had no axis for the atoms. */
  bool isPlainImage = false;
};

void
DescribeDictionary(vtkInformation & output, const SpacedDictionary & atoms);

/** For an output that follows a dictionary in the pipeline, and is none. */
void
ForgetDictionary(vtkInformation & output);

void
PutDictionary(vtkInformation & output, const SpacedDictionary & atoms);

SpacedDictionary
DescriptionOf(vtkInformation & input);

/** Collective. */
SpacedDictionary
FetchDictionary(vtkInformation & input);

/** A file of `plainAxes` axes is one atom. */
SpacedDictionary
ReadDictionary(const std::string & path, std::size_t plainAxes = 0);

/** `axes` is the number that the images have. */
void
WriteDictionary(const std::string & path, const SpacedDictionary & atoms, std::size_t axes);
} // namespace dicodile::paraview

#endif
