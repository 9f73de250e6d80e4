#include "Dictionaries.h"

#include "dicodile/Limits.h"
#include "io/Cause.h"
#include "io/images/DictionaryFile.h"
#include "io/images/ImageWriter.h"
#include "storage/StagedFile.h"

#include <vtkFloatArray.h>
#include <vtkInformation.h>
#include <vtkInformationDataObjectMetaDataKey.h>
#include <vtkInformationDoubleVectorKey.h>
#include <vtkPointData.h>

namespace dicodile::paraview
{
namespace
{
/** This kind of key is passed down a pipeline. Its object holds the atoms' depth and their high-pass. */
vtkInformationDataObjectMetaDataKey *
NoteKey()
{
  static auto * const key = new vtkInformationDataObjectMetaDataKey("DICTIONARY", "DiCoDiLe");
  return key;
}

vtkInformationDoubleVectorKey *
FactsKey()
{
  static auto * const key = new vtkInformationDoubleVectorKey("DEPTH_AND_HIGH_PASS", "DiCoDiLe", 2);
  return key;
}

Box
StackOf(const Dictionary & dictionary)
{
  return { {}, { dictionary.atomSize[0], dictionary.atomSize[1], dictionary.atomSize[2] * dictionary.atoms } };
}
} // namespace

void
DescribeDictionary(vtkInformation & output, const SpacedDictionary & atoms)
{
  CheckWorkload({ atoms.dictionary.atomSize, atoms.dictionary.atoms, atoms.dictionary.channels });
  DescribeGrid(output, StackOf(atoms.dictionary), atoms.spacing);
  const vtkNew<vtkDataObject> note;
  note->GetInformation()->Set(
    FactsKey(), std::array{ 1.0 * atoms.dictionary.atomSize[2], atoms.dictionary.highPass }.data(), 2);
  output.Set(NoteKey(), note);
}

void
ForgetDictionary(vtkInformation & output)
{
  output.Remove(NoteKey());
}

void
PutDictionary(vtkInformation & output, const SpacedDictionary & atoms)
{
  vtkImageData & image = *vtkImageData::GetData(&output);
  if (ParaViewTeam().Rank() > 0)
  {
    return;
  }
  const vtkNew<vtkFloatArray> values;
  values->SetName("Dictionary");
  values->SetNumberOfComponents(atoms.dictionary.channels);
  values->SetNumberOfValues(static_cast<vtkIdType>(atoms.dictionary.values.size()));
  std::copy(atoms.dictionary.values.begin(), atoms.dictionary.values.end(), values->GetPointer(0));
  image.SetExtent(ExtentOf(StackOf(atoms.dictionary)).data());
  image.SetSpacing(atoms.spacing.data());
  image.GetPointData()->SetScalars(values);
}

SpacedDictionary
DescriptionOf(vtkInformation & input)
{
  SpacedDictionary atoms;
  const Index      stack = WholeOf(input).Size();
  int              depth = 1;
  if (vtkDataObject * note = input.Get(NoteKey()))
  {
    depth = static_cast<int>(note->GetInformation()->Get(FactsKey(), 0));
    atoms.dictionary.highPass = note->GetInformation()->Get(FactsKey(), 1);
  }
  if (stack[2] == 0 || stack[2] % depth != 0)
  {
    throw std::invalid_argument("the dictionary is empty, or holds part of an atom");
  }
  if (input.Has(vtkDataObject::SPACING()) != 0)
  {
    input.Get(vtkDataObject::SPACING(), atoms.spacing.data());
  }
  atoms.dictionary.atomSize = { stack[0], stack[1], depth };
  atoms.dictionary.atoms = stack[2] / depth;
  CheckWorkload({ atoms.dictionary.atomSize, atoms.dictionary.atoms });
  return atoms;
}

SpacedDictionary
FetchDictionary(vtkInformation & input)
{
  SpacedDictionary       atoms = DescriptionOf(input);
  vtkImageData &         image = *vtkImageData::GetData(&input);
  vtkPointData &         arrays = *image.GetPointData();
  vtkDataArray *         array = arrays.GetScalars() != nullptr ? arrays.GetScalars() : arrays.GetArray(0);
  const Box              held = array != nullptr ? BoxOf(image.GetExtent()) : Box{};
  const std::vector<int> channels = GatherAll(array == nullptr || held.Empty() ? 0 : array->GetNumberOfComponents());
  const vtkNew<vtkFloatArray> own;
  Dictionary &                dictionary = atoms.dictionary;
  // Discovery knows the number of atoms only once it has run, which is after it has described its outputs.
  Box whole = WholeOf(input);
  if (const std::vector<int> ends = GatherAll(held.Empty() ? whole.lower[2] : held.upper[2]); input.Has(NoteKey()) != 0)
  {
    dictionary.atoms = (*std::max_element(ends.begin(), ends.end()) - whole.lower[2]) / dictionary.atomSize[2];
    whole.upper[2] = whole.lower[2] + dictionary.atoms * dictionary.atomSize[2];
  }
  dictionary.channels = *std::max_element(channels.begin(), channels.end());
  ParaViewTeam().Together([&] {
    own->DeepCopy(array);
    if (dictionary.channels == 0 || dictionary.atoms == 0 ||
        (!held.Empty() && own->GetNumberOfValues() != held.Count() * dictionary.channels))
    {
      throw std::invalid_argument("the dictionary has no array on its points");
    }
    dictionary.values.resize(dictionary.atoms * dictionary.ValuesPerAtom());
  });
  Redistribute(held, own->GetPointer(0), whole, dictionary.values.data(), dictionary.channels * sizeof(float));
  return atoms;
}

SpacedDictionary
ReadDictionary(const std::string & path, std::size_t plainAxes)
{
  const io::ImageReader reader(path);
  std::vector<int>      sides = io::SidesOfAtoms(reader);
  const bool            isPlainImage = sides.size() + 1 == plainAxes;
  if (isPlainImage)
  {
    sides.push_back(static_cast<int>(reader.Layout().axes.back().size));
  }
  if (sides.empty() || sides.size() > MaximumAxes)
  {
    throw std::invalid_argument(path + " is no dictionary, which has 2 to 4 axes");
  }
  SpacedDictionary atoms;
  for (std::size_t axis = 0; axis < sides.size(); ++axis)
  {
    atoms.spacing[axis] = reader.Layout().axes[axis].spacing;
    atoms.dictionary.atomSize[axis] = sides[axis];
  }
  atoms.dictionary = io::ReadDictionary(reader, atoms.dictionary.atomSize);
  atoms.isPlainImage = isPlainImage;
  return atoms;
}

void
WriteDictionary(const std::string & path, const SpacedDictionary & atoms, std::size_t axes)
try
{
  io::ImageLayout image;
  std::for_each_n(atoms.spacing.begin(), axes, [&](double spacing) { image.AddAxis(1, spacing); });
  const io::ImageLayout layout = io::LayoutOfDictionary(atoms.dictionary, image.axes);
  const StagedFile      file(path);
  if (file.IsDirect())
  {
    throw std::runtime_error("it is not a regular file");
  }
  if (const io::Rehearsal kept = io::Rehearse(file.Path(), layout);
      !kept.keptValues || !kept.keptNumberOfAxes || !kept.keptHighPass)
  {
    throw std::runtime_error("this format cannot hold the dictionary; use .mha, .nrrd or .fits");
  }
  io::WriteImage(file.Path(), layout, atoms.dictionary.values.data());
  file.Commit();
}
catch (const std::exception & error)
{
  throw std::runtime_error("cannot write " + path + ": " + io::Cause(error));
}
} // namespace dicodile::paraview
