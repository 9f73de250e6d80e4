#ifndef vtkConvolutionalDetection_h
#define vtkConvolutionalDetection_h

#include "vtkDiCoDiLeSolver.h"

#include <string>

/** Gives the sources of an image as points, and the reconstruction with the residual. Input array 3 is the quality. */
class VTKDICODILE_EXPORT vtkConvolutionalDetection : public vtkDiCoDiLeSolver
{
public:
  static vtkConvolutionalDetection *
  New();
  vtkTypeMacro(vtkConvolutionalDetection, vtkDiCoDiLeSolver);
  vtkConvolutionalDetection(const vtkConvolutionalDetection &) = delete;
  void
  operator=(const vtkConvolutionalDetection &) = delete;

  vtkSetVector3Macro(AtomSize, int);
  vtkSetStdStringFromCharMacro(Dictionary);

protected:
  vtkConvolutionalDetection();
  ~vtkConvolutionalDetection() override = default;

  void
  Describe(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;
  void
  Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;

private:
  int         AtomSize[3] = { 0, 0, 0 };
  std::string Dictionary;
};

#endif
