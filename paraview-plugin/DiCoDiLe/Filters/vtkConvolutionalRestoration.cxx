#include "vtkConvolutionalRestoration.h"

#include "Dictionaries.h"
#include "Fit.h"

#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>

using namespace dicodile;
using namespace dicodile::paraview;

vtkStandardNewMacro(vtkConvolutionalRestoration);

vtkConvolutionalRestoration::vtkConvolutionalRestoration()
  : Superclass(dicodile::Options(Task::Restore), 1, { "vtkImageData" })
{}

void
vtkConvolutionalRestoration::Describe(vtkInformationVector ** /*inputs*/, vtkInformationVector * outputs)
{
  ForgetDictionary(*outputs->GetInformationObject(0));
}

void
vtkConvolutionalRestoration::Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  const Field field = this->TakeField(inputs);
  Problem     problem = this->StateProblem();
  problem.options.As<RestoreOptions>().strength = this->Strength < 0 ? std::nullopt : std::optional(this->Strength);
  if (!this->Dictionary.empty())
  {
    const std::size_t axes = Field::LongAxes(WholeOf(*inputs[0]->GetInformationObject(0))).size();
    ParaViewTeam().Together([&] { problem.dictionary = ReadDictionary(this->Dictionary, axes).dictionary; });
  }
  field.GiveTo(problem);
  const auto     result = this->Solve(problem);
  vtkImageData & fit = *vtkImageData::GetData(outputs, 0);
  fit.CopyStructure(vtkImageData::GetData(inputs[0]));
  PutFit(fit, field, *result);
}
