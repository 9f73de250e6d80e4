#include "vtkConvolutionalDictionaryLearning.h"

#include "Fit.h"
#include "MosaicLayout.h"

#include <vtkDoubleArray.h>
#include <vtkFieldData.h>
#include <vtkPolyData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkMatrix4x4.h>
#include <vtkObjectFactory.h>
#include <vtkTable.h>

#include <algorithm>
#include <numeric>

using namespace dicodile;
using namespace dicodile::paraview;

namespace
{
void
AddColumn(vtkTable & table, const char * name, const std::vector<double> & values)
{
  const vtkNew<vtkDoubleArray> column;
  column->SetName(name);
  for (std::size_t row = 0; row < values.size() && ParaViewTeam().Rank() == 0; ++row)
  {
    column->InsertNextValue(values[row]);
  }
  table.AddColumn(column);
}

std::vector<double>
Numbered(std::size_t count, double first)
{
  std::vector<double> numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

/** ParaView makes a new shallow copy of the input for each update, so its own time stamp says nothing. */
vtkMTimeType
StampOf(vtkImageData & data)
{
  vtkMTimeType stamp = 1;
  for (const int place : { vtkDataObject::POINT, vtkDataObject::CELL })
  {
    vtkFieldData & arrays = *data.GetAttributesAsFieldData(place);
    for (int array = 0; array < arrays.GetNumberOfArrays(); ++array)
    {
      stamp += arrays.GetAbstractArray(array)->GetMTime();
    }
  }
  // The fit and the activations lie in physical space, so a grid that has moved counts as changed.
  const double * matrix = data.GetIndexToPhysicalMatrix()->GetData();
  std::for_each_n(matrix, 16, [&](double entry) { stamp = 31 * stamp + std::hash<double>()(entry); });
  return stamp;
}

/** Collective. */
std::vector<double>
SumOverRanks(const std::vector<double> & own)
{
  std::vector<double> sums = own;
  if (ParaViewCommunicator())
  {
    vtkMultiProcessController::GetGlobalController()->AllReduce(
      own.data(), sums.data(), static_cast<vtkIdType>(own.size()), vtkCommunicator::SUM_OP);
  }
  return sums;
}
} // namespace

struct vtkConvolutionalDictionaryLearning::State
{
  MosaicLayout layout{ 0, 2, true };
  std::string  savePath;

  /** As described, and without an input. */
  Problem          problem{ Task::Learn, FrontEnd::ParaView };
  SpacedDictionary learned;

  /** The input's stamp when it was learned from; 0 if a property has changed since. */
  vtkMTimeType         learnedAt = 0;
  std::vector<double>  costs;
  std::vector<double>  counts;
  std::vector<double>  use;
  Gallery              gallery;
  vtkNew<vtkImageData> fit;
  vtkNew<vtkPolyData>  activations;
};

vtkStandardNewMacro(vtkConvolutionalDictionaryLearning);

vtkConvolutionalDictionaryLearning::vtkConvolutionalDictionaryLearning()
  : Superclass(dicodile::Options(Task::Learn),
               1,
               { "vtkImageData",
                 "vtkImageData",
                 "vtkTable",
                 "vtkTable",
                 "vtkImageData",
                 "vtkPolyData",
                 "vtkPolyData",
                 "vtkImageData" })
  , Kept(std::make_unique<State>())
{}

vtkConvolutionalDictionaryLearning::~vtkConvolutionalDictionaryLearning() = default;

void
vtkConvolutionalDictionaryLearning::Modified()
{
  this->Kept->learnedAt = 0;
  this->Superclass::Modified();
}

template <typename TValue>
void
vtkConvolutionalDictionaryLearning::SetCheaply(TValue & member, const TValue & value)
{
  if (std::exchange(member, value) != value)
  {
    this->Superclass::Modified();
  }
}

void
vtkConvolutionalDictionaryLearning::SetColumns(int columns)
{
  this->SetCheaply(this->Kept->layout.columns, columns);
}

void
vtkConvolutionalDictionaryLearning::SetGap(int gap)
{
  this->SetCheaply(this->Kept->layout.gap, gap);
}

void
vtkConvolutionalDictionaryLearning::SetScaleEachAtom(bool scales)
{
  this->SetCheaply(this->Kept->layout.scalesEach, scales);
}

void
vtkConvolutionalDictionaryLearning::SetSaveDictionaryAs(const char * path)
{
  this->SetCheaply(this->Kept->savePath, std::string(path != nullptr ? path : ""));
}

void
vtkConvolutionalDictionaryLearning::DescribeAtoms(vtkInformationVector ** inputs,
                                                  vtkInformationVector *  outputs,
                                                  int                     atoms)
{
  vtkInformation &       input = *inputs[0]->GetInformationObject(0);
  State &                kept = *this->Kept;
  const SpacedDictionary planned{ { kept.problem.AtomSize(), 1, atoms, {}, kept.problem.HighPass() },
                                  kept.learned.spacing };
  DescribeDictionary(*outputs->GetInformationObject(1), planned);
  kept.layout.Describe(input, *outputs->GetInformationObject(0), planned);
  // The channels come with the data, and may make the gallery taller.
  DescribeGallery(
    input, *outputs->GetInformationObject(7), kept.learnedAt != 0 ? kept.learned.dictionary : planned.dictionary);
}

void
vtkConvolutionalDictionaryLearning::Describe(vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  vtkInformation &       input = *inputs[0]->GetInformationObject(0);
  const std::vector<int> axes = Field::LongAxes(WholeOf(input));
  State &                kept = *this->Kept;
  Problem                problem = this->StateProblem();
  auto &                 options = problem.options.As<LearningOptions>();
  if (options.discover && options.atoms == 0)
  {
    options.atoms.reset();
  }
  if (problem.CountAtoms() < 1 || *std::min_element(this->AtomSize, this->AtomSize + MaximumAxes) < 0)
  {
    throw std::invalid_argument("Atoms must be at least 1, or 0 with Discover, and Atom Size not negative");
  }
  const Index standard = AtomSizeFor(WholeOf(input).Size());
  options.atomSize = { 1, 1, 1 };
  for (std::size_t place = 0; place < axes.size(); ++place)
  {
    const int axis = axes[place];
    options.atomSize[place] = this->AtomSize[axis] > 0 ? this->AtomSize[axis] : standard[axis];
    kept.learned.spacing[place] =
      input.Has(vtkDataObject::SPACING()) != 0 ? std::abs(input.Get(vtkDataObject::SPACING(), axis)) : 1;
  }
  if (!this->InitialDictionary.empty())
  {
    problem.dictionary =
      kept.learnedAt == 0 ? ReadDictionary(this->InitialDictionary).dictionary : kept.problem.dictionary;
    if (options.atoms)
    {
      options.atoms = std::max(*options.atoms, problem.dictionary->atoms);
    }
  }
  kept.problem = problem;

  // Until discovery has run its number is unknown. With the least, no filter downstream asks for more than there is.
  const int found = kept.learnedAt != 0 ? kept.learned.dictionary.atoms : 1;
  this->DescribeAtoms(inputs, outputs, options.discover ? found : problem.CountAtoms());
  ForgetDictionary(*outputs->GetInformationObject(4));
  for (const int noImage : { 2, 3, 5, 6 })
  {
    outputs->GetInformationObject(noImage)->Remove(Pipeline::WHOLE_EXTENT());
  }
}

void
vtkConvolutionalDictionaryLearning::Learn(vtkInformationVector ** inputs)
{
  State &     kept = *this->Kept;
  const Field field = this->TakeField(inputs);
  Problem     problem = kept.problem;
  field.GiveTo(problem, this->Codes);
  const auto   result = this->Solve(problem);
  const auto & solution = static_cast<const Solution &>(*result);
  kept.fit->Initialize();
  kept.fit->CopyStructure(vtkImageData::GetData(inputs[0]));
  PutFit(*kept.fit, field, solution, this->Codes);
  PutActivations(*kept.activations, field, solution);

  kept.learned.dictionary = solution.dictionary;
  kept.costs = solution.learning->costs;
  kept.gallery = ParaViewTeam().Rank() == 0 ? solution.DrawGallery(true) : Gallery();
  kept.counts = solution.learning->occurrences;
  kept.use.assign(solution.dictionary.atoms, 0);
  for (const TableRow & row : solution.Table(0))
  {
    kept.use[row.atom] += std::abs(row.value);
  }
  kept.use = SumOverRanks(kept.use);
}

void
vtkConvolutionalDictionaryLearning::Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  State &                kept = *this->Kept;
  const vtkMTimeType     inputTime = StampOf(*vtkImageData::GetData(inputs[0]));
  const std::vector<int> stale = GatherAll(static_cast<int>(kept.learnedAt != inputTime));
  if (std::count(stale.begin(), stale.end(), 1) > 0)
  {
    kept.learnedAt = 0;
    this->Learn(inputs);
    kept.learnedAt = inputTime;
    // If the outputs turn out other than described, the next update must tell the filters downstream.
    const auto extents = [&] {
      return std::array{ ExtentOf(WholeOf(*outputs->GetInformationObject(1))),
                         ExtentOf(WholeOf(*outputs->GetInformationObject(7))) };
    };
    const auto described = extents();
    this->DescribeAtoms(inputs, outputs, kept.learned.dictionary.atoms);
    if (extents() != described)
    {
      this->Superclass::Modified();
    }
  }

  ParaViewTeam().Together([&] {
    kept.layout.Put(*outputs->GetInformationObject(0), kept.learned);
    kept.layout.PutLabels(
      *outputs->GetInformationObject(0), *vtkPolyData::GetData(outputs, 6), kept.learned.dictionary);
    PutGallery(*outputs->GetInformationObject(7), kept.gallery);
    PutDictionary(*outputs->GetInformationObject(1), kept.learned);
    if (!kept.savePath.empty() && ParaViewTeam().Rank() == 0)
    {
      WriteDictionary(
        kept.savePath, kept.learned, Field::LongAxes(WholeOf(*inputs[0]->GetInformationObject(0))).size());
    }
  });
  vtkDataObject::GetData(outputs, 0)->GetFieldData()->ShallowCopy(kept.fit->GetFieldData());
  vtkDataObject::GetData(outputs, 4)->ShallowCopy(kept.fit);
  vtkDataObject::GetData(outputs, 5)->ShallowCopy(kept.activations);
  AddColumn(*vtkTable::GetData(outputs, 2), "iteration", Numbered(kept.costs.size(), 1));
  AddColumn(*vtkTable::GetData(outputs, 2), "cost", kept.costs);
  AddColumn(*vtkTable::GetData(outputs, 3), "atom", Numbered(kept.use.size(), 0));
  AddColumn(*vtkTable::GetData(outputs, 3), "use", kept.use);
  AddColumn(*vtkTable::GetData(outputs, 3), "activations", kept.counts);
}
