#include "vtkDiCoDiLeSolver.h"

#include "Field.h"
#include "itkDiCoDiLeAdaptors.h"

#include <vtkDataSetAttributes.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>

vtkDiCoDiLeSolver::vtkDiCoDiLeSolver(int inputs, std::vector<const char *> outputTypes)
  : Superclass(inputs, std::move(outputTypes))
  , Options(std::make_unique<dicodile::Options>())
{
  this->vtkAlgorithm::SetInputArrayToProcess(0, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS, "");
  this->vtkAlgorithm::SetInputArrayToProcess(1, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS, "None");
  this->vtkAlgorithm::SetInputArrayToProcess(2, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS, "None");
  this->vtkAlgorithm::SetInputArrayToProcess(3, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS, "None");
}

vtkDiCoDiLeSolver::~vtkDiCoDiLeSolver() = default;

void
vtkDiCoDiLeSolver::SetOption(const char * name, double value)
{
  const auto set = [&](auto member) {
    auto & field = (*this->Options).*member;
    using Value = std::decay_t<decltype(field)>;
    const Value before = field;
    if constexpr (std::is_integral_v<Value> || std::is_enum_v<Value> || std::is_same_v<Value, std::optional<int>>)
    {
      field = static_cast<Value>(static_cast<int>(value));
    }
    else if constexpr (std::is_assignable_v<Value &, double> && !std::is_same_v<Value, std::string>)
    {
      const Value standard = dicodile::Options().*member;
      field = value == 0 && (standard == Value{} || standard == INFINITY) ? standard : value;
    }
    if (field != before)
    {
      this->Modified();
    }
  };
  std::visit(set, dicodile::Option::Named(name).member);
}

void
vtkDiCoDiLeSolver::SetTextOption(const char * name, const char * text)
{
  std::string & field =
    (*this->Options).*std::get<std::string dicodile::Options::*>(dicodile::Option::Named(name).member);
  if (std::exchange(field, text != nullptr ? text : "") != field)
  {
    this->Modified();
  }
}

void
vtkDiCoDiLeSolver::AddLambdaWeight(double weight)
{
  this->Options->lambdaWeights.push_back(weight);
  this->Modified();
}

void
vtkDiCoDiLeSolver::ClearLambdaWeights()
{
  if (!this->Options->lambdaWeights.empty())
  {
    this->Options->lambdaWeights.clear();
    this->Modified();
  }
}

dicodile::Problem
vtkDiCoDiLeSolver::StateProblem() const
{
  dicodile::Problem   problem;
  dicodile::Options & options = problem.options = *this->Options;
  options.significance = options.lambda ? std::nullopt : options.significance;
  options.highPass = this->UseDictionaryHighPass ? options.highPass : options.highPass.value_or(0);
  options.mostThreads = itk::DiCoDiLeDetail::CountAllowedThreads();
  return problem;
}

void
vtkDiCoDiLeSolver::Watch(dicodile::Problem & problem)
{
  problem.options.heartbeat = [this] {
    this->UpdateProgress(this->GetProgress());
    return this->GetAbortExecute() == 0;
  };
  problem.options.observer = [this](const dicodile::Progress & progress) {
    this->UpdateProgress(progress.fraction);
    return this->GetAbortExecute() == 0;
  };
}

void
vtkDiCoDiLeSolver::Conclude(const dicodile::CodingResult & result, const dicodile::Problem & problem)
{
  if (result.ending == dicodile::Ending::Aborted)
  {
    throw std::runtime_error("the run was aborted");
  }
  if (!result.warning.empty() && problem.team.Rank() == 0)
  {
    vtkWarningMacro(<< result.warning);
  }
}

dicodile::Solution
vtkDiCoDiLeSolver::Solve(dicodile::Problem & problem)
{
  this->Watch(problem);
  dicodile::Solution solution(problem);
  this->Conclude(solution.result, problem);
  return solution;
}

dicodile::paraview::Field
vtkDiCoDiLeSolver::TakeField(vtkInformationVector ** inputs)
{
  const auto nameOf = [&](int index) {
    const char * name = this->GetInputArrayInformation(index)->Get(vtkDataObject::FIELD_NAME());
    return std::string(name != nullptr ? name : "");
  };
  const auto takeIfNamed = [&](int index, const std::string & role) {
    vtkDataArray *         named = this->GetInputArrayToProcess(index, inputs);
    const std::vector<int> found = dicodile::paraview::GatherAll(static_cast<int>(named != nullptr));
    if (!nameOf(index).empty() && nameOf(index) != "None" && std::count(found.begin(), found.end(), 1) == 0)
    {
      throw std::invalid_argument("the input has no array " + nameOf(index) + " to be the " + role);
    }
    return named;
  };

  // A script may make the filter before its input has any array to choose.
  vtkDataArray * array = this->GetInputArrayToProcess(0, inputs);
  for (const int place : { vtkDataObject::POINT, vtkDataObject::CELL })
  {
    if (array == nullptr && nameOf(0).empty())
    {
      vtkDataSetAttributes & arrays = *vtkDataObject::GetData(inputs[0])->GetAttributes(place);
      array = arrays.GetScalars() != nullptr ? arrays.GetScalars() : arrays.GetArray(0);
    }
  }
  return { *inputs[0]->GetInformationObject(0),
           array,
           takeIfNamed(1, "mask"),
           takeIfNamed(2, "variance"),
           takeIfNamed(3, "quality") };
}
