#ifndef vtkConvolutionalRestoration_h
#define vtkConvolutionalRestoration_h

#include "vtkDiCoDiLeSolver.h"

#include <string>

/** Gives the restored image, its residual and a map of its noise. Input array 4 is the region to restore. */
class VTKDICODILE_EXPORT vtkConvolutionalRestoration : public vtkDiCoDiLeSolver
{
public:
  static vtkConvolutionalRestoration *
  New();
  vtkTypeMacro(vtkConvolutionalRestoration, vtkDiCoDiLeSolver);
  vtkConvolutionalRestoration(const vtkConvolutionalRestoration &) = delete;
  void
  operator=(const vtkConvolutionalRestoration &) = delete;

  /** Below 0, it is chosen. */
  vtkSetMacro(Strength, double);
  vtkSetStdStringFromCharMacro(Dictionary);

protected:
  vtkConvolutionalRestoration();
  ~vtkConvolutionalRestoration() override = default;

  void
  Describe(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;
  void
  Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;

private:
  double      Strength = -1;
  std::string Dictionary;
};

#endif
