#include "vtkDiCoDiLeSolver.h"

#include "Field.h"
#include "dicodile/Jobs.h"
#include "itkDiCoDiLeAdaptors.h"

#include <vtkDataSetAttributes.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>

vtkDiCoDiLeSolver::vtkDiCoDiLeSolver(const dicodile::Options & options,
                                     int                       inputs,
                                     std::vector<const char *> outputTypes)
  : Superclass(inputs, std::move(outputTypes))
  , Options(std::make_unique<dicodile::Options>(options))
{
  this->vtkAlgorithm::SetInputArrayToProcess(0, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS, "");
  this->vtkAlgorithm::SetInputArrayToProcess(1, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS, "None");
  this->vtkAlgorithm::SetInputArrayToProcess(2, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS, "None");
  this->vtkAlgorithm::SetInputArrayToProcess(3, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS, "None");
  this->vtkAlgorithm::SetInputArrayToProcess(4, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS, "None");
}

vtkDiCoDiLeSolver::~vtkDiCoDiLeSolver() = default;

void
vtkDiCoDiLeSolver::SetOption(const char * name, double value)
{
  dicodile::Options defaults(this->Options->GetTask());
  const auto        set = [&](auto * option) {
    auto & field = *option;
    using Value = std::decay_t<decltype(field)>;
    const Value before = field;
    if constexpr (std::is_integral_v<Value> || std::is_enum_v<Value> || std::is_same_v<Value, std::optional<int>>)
    {
      field = static_cast<Value>(static_cast<int>(value));
    }
    else if constexpr (std::is_assignable_v<Value &, double> && !std::is_same_v<Value, std::string>)
    {
      const Value standard = *std::get<Value *>(defaults.Named(name).value);
      field = value == 0 && (standard == Value{} || standard == INFINITY) ? standard : value;
    }
    if (field != before)
    {
      this->Modified();
    }
  };
  std::visit(set, this->Options->Named(name).value);
}

void
vtkDiCoDiLeSolver::SetTextOption(const char * name, const char * text)
{
  std::string & field = *std::get<std::string *>(this->Options->Named(name).value);
  if (std::exchange(field, text != nullptr ? text : "") != field)
  {
    this->Modified();
  }
}

void
vtkDiCoDiLeSolver::AddLambdaWeight(double weight)
{
  this->Options->As<dicodile::CodingOptions>().lambdaWeights.push_back(weight);
  this->Modified();
}

void
vtkDiCoDiLeSolver::ClearLambdaWeights()
{
  if (!this->Options->As<dicodile::CodingOptions>().lambdaWeights.empty())
  {
    this->Options->As<dicodile::CodingOptions>().lambdaWeights.clear();
    this->Modified();
  }
}

dicodile::Problem
vtkDiCoDiLeSolver::StateProblem() const
{
  dicodile::Problem problem(this->Options->GetTask(), dicodile::FrontEnd::ParaView);
  problem.options = *this->Options;
  if (auto * coding = problem.options.Find<dicodile::CodingOptions>(); coding != nullptr && coding->lambda)
  {
    coding->significance.reset();
  }
  if (auto * background = problem.options.Find<dicodile::HighPassOptions>();
      background != nullptr && !this->UseDictionaryHighPass)
  {
    background->highPass = background->highPass.value_or(0);
  }
  problem.options.As<dicodile::RunOptions>().mostThreads = itk::DiCoDiLeDetail::CountAllowedThreads();
  return problem;
}

std::unique_ptr<dicodile::Result>
vtkDiCoDiLeSolver::Solve(dicodile::Problem & problem)
{
  auto & running = problem.options.As<dicodile::RunOptions>();
  running.heartbeat = [this] {
    this->UpdateProgress(this->GetProgress());
    return this->GetAbortExecute() == 0;
  };
  running.observer = [this](const dicodile::Progress & progress) {
    this->UpdateProgress(progress.fraction);
    return this->GetAbortExecute() == 0;
  };
  std::unique_ptr<dicodile::Result> result = dicodile::Solve(problem);
  if (result->summary.ending == dicodile::Ending::Aborted)
  {
    throw std::runtime_error("the run was aborted");
  }
  if (!result->summary.warning.empty() && problem.team.Rank() == 0)
  {
    vtkWarningMacro(<< result->summary.warning);
  }
  return result;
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
  vtkDataSetAttributes & points = *vtkDataObject::GetData(inputs[0])->GetAttributes(vtkDataObject::POINT);
  return { *inputs[0]->GetInformationObject(0),
           array,
           takeIfNamed(1, "mask"),
           takeIfNamed(2, "variance"),
           takeIfNamed(3, "quality"),
           takeIfNamed(4, "region to restore"),
           points.GetArray(dicodile::paraview::PaddingName) };
}
