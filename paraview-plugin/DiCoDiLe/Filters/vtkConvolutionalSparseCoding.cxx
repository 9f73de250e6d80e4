#include "vtkConvolutionalSparseCoding.h"

#include "Dictionaries.h"
#include "Fit.h"
#include "io/tables/ActivationTable.h"

#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPolyData.h>

using namespace dicodile;
using namespace dicodile::paraview;

vtkStandardNewMacro(vtkConvolutionalSparseCoding);

vtkConvolutionalSparseCoding::vtkConvolutionalSparseCoding()
  : Superclass(dicodile::Options(Task::Encode), 2, { "vtkImageData", "vtkPolyData" })
{}

void
vtkConvolutionalSparseCoding::Describe(vtkInformationVector ** /*inputs*/, vtkInformationVector * outputs)
{
  ForgetDictionary(*outputs->GetInformationObject(0));
  outputs->GetInformationObject(1)->Remove(Pipeline::WHOLE_EXTENT());
}

void
vtkConvolutionalSparseCoding::Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs)
{
  const Field field = this->TakeField(inputs);
  Problem     problem = this->StateProblem();
  problem.dictionary = FetchDictionary(*inputs[1]->GetInformationObject(0)).dictionary;
  field.GiveTo(problem, this->Codes);
  if (!this->InitialActivations.empty())
  {
    problem.team.Together([&] { problem.activations = io::ReadActivationTable(this->InitialActivations, problem); });
  }
  const auto     result = this->Solve(problem);
  const auto &   solution = static_cast<const Solution &>(*result);
  vtkImageData & fit = *vtkImageData::GetData(outputs, 0);
  fit.CopyStructure(vtkImageData::GetData(inputs[0]));
  PutFit(fit, field, solution, this->Codes);
  PutActivations(*vtkPolyData::GetData(outputs, 1), field, solution);
}
