#ifndef vtkDiCoDiLeSolver_h
#define vtkDiCoDiLeSolver_h

#include "vtkDiCoDiLeAlgorithm.h"

#include <memory>

// VTK's wrapper cannot parse the short form of nested namespaces.
namespace dicodile
{
class Options;
struct Problem;
class Result;
namespace paraview
{
class Field;
}
} // namespace dicodile

/** What the solving filters share. Input array 0 is the image, 1 its mask, 2 its variance, 3 its quality and 4 the
 * region to restore. */
class VTKDICODILE_EXPORT vtkDiCoDiLeSolver : public vtkDiCoDiLeAlgorithm
{
public:
  vtkTypeMacro(vtkDiCoDiLeSolver, vtkDiCoDiLeAlgorithm);

  /** By its name in dicodile::Option, which the XML passes first. For one that need not be set, 0 is "not set". */
  void
  SetOption(const char * name, double value);
  void
  SetTextOption(const char * name, const char * text);

  vtkSetMacro(UseDictionaryHighPass, bool);
  vtkSetMacro(Codes, bool);

  void
  AddLambdaWeight(double weight);
  void
  ClearLambdaWeights();

protected:
  /** `options` are the defaults of its task. */
  vtkDiCoDiLeSolver(const dicodile::Options & options, int inputs, std::vector<const char *> outputTypes);
  ~vtkDiCoDiLeSolver() override;

  /** With the properties, and no input yet. */
  [[nodiscard]] dicodile::Problem
  StateProblem() const;

  /** Collective. */
  dicodile::paraview::Field
  TakeField(vtkInformationVector ** inputs);

  /** Collective. With ParaView's progress, abort and warnings. */
  std::unique_ptr<dicodile::Result>
  Solve(dicodile::Problem & problem);

  bool Codes = false;

private:
  bool                               UseDictionaryHighPass = true;
  std::unique_ptr<dicodile::Options> Options;
};

#endif
