#include "vtkConvolutionalDetection.h"

#include "Dictionaries.h"
#include "Fit.h"

#include <vtkFieldData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPolyData.h>
#include <vtkStringArray.h>

using namespace dicodile;
using namespace dicodile::paraview;

vtkStandardNewMacro(vtkConvolutionalDetection);

vtkConvolutionalDetection::vtkConvolutionalDetection()
  : Superclass(dicodile::Options(Task::Detect), 1, { "vtkPolyData", "vtkImageData" })
{}

void
vtkConvolutionalDetection::Describe(vtkInformationVector ** /*inputs*/, vtkInformationVector * outputs)
{
  outputs->GetInformationObject(0)->Remove(Pipeline::WHOLE_EXTENT());
  ForgetDictionary(*outputs->GetInformationObject(1));
}

void
vtkConvolutionalDetection::Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  const Field            field = this->TakeField(inputs);
  Problem                problem = this->StateProblem();
  auto &                 options = problem.options.As<DetectOptions>();
  const std::vector<int> axes = Field::LongAxes(WholeOf(*inputs[0]->GetInformationObject(0)));
  Index                  size{ 1, 1, 1 };
  std::transform(axes.begin(), axes.end(), size.begin(), [&](int axis) { return this->AtomSize[axis]; });
  options.atomSize = std::count(this->AtomSize, this->AtomSize + MaximumAxes, 0) == MaximumAxes ? Index{} : size;
  if (!this->Dictionary.empty())
  {
    ParaViewTeam().Together([&] {
      const SpacedDictionary atoms = ReadDictionary(this->Dictionary, axes.size());
      problem.dictionary = atoms.dictionary;
      problem.dictionaryIsPlainImage = atoms.isPlainImage;
    });
    options.atoms.reset();
  }
  field.GiveTo(problem);
  auto * cards =
    vtkStringArray::SafeDownCast(vtkImageData::GetData(inputs[0])->GetFieldData()->GetAbstractArray(CardsName));
  for (vtkIdType card = 0; cards != nullptr && card < cards->GetNumberOfValues(); ++card)
  {
    problem.fitsCards.push_back(cards->GetValue(card));
  }
  const auto result = this->Solve(problem);
  PutSources(*vtkPolyData::GetData(outputs, 0), field, static_cast<const Detection &>(*result));
  vtkImageData & fit = *vtkImageData::GetData(outputs, 1);
  fit.CopyStructure(vtkImageData::GetData(inputs[0]));
  PutFit(fit, field, *result);
}
