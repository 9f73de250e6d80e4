#ifndef vtkConvolutionalSparseCoding_h
#define vtkConvolutionalSparseCoding_h

#include "vtkDiCoDiLeSolver.h"

#include <string>

/** Codes input 0 with the dictionary of input 1. Gives the reconstruction with the residual, and the activations. */
class VTKDICODILE_EXPORT vtkConvolutionalSparseCoding : public vtkDiCoDiLeSolver
{
public:
  static vtkConvolutionalSparseCoding *
  New();
  vtkTypeMacro(vtkConvolutionalSparseCoding, vtkDiCoDiLeSolver);
  vtkConvolutionalSparseCoding(const vtkConvolutionalSparseCoding &) = delete;
  void
  operator=(const vtkConvolutionalSparseCoding &) = delete;

  vtkSetStdStringFromCharMacro(InitialActivations);

protected:
  vtkConvolutionalSparseCoding();
  ~vtkConvolutionalSparseCoding() override = default;

  void
  Describe(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;
  void
  Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;

private:
  std::string InitialActivations;
};

#endif
