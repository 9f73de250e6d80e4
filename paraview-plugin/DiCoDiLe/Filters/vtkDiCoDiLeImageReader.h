#ifndef vtkDiCoDiLeImageReader_h
#define vtkDiCoDiLeImageReader_h

#include "vtkDiCoDiLeAlgorithm.h"

#include <string>

/** Reads an image as the program does, each rank its own piece. */
class VTKDICODILE_EXPORT vtkDiCoDiLeImageReader : public vtkDiCoDiLeAlgorithm
{
public:
  static vtkDiCoDiLeImageReader *
  New();
  vtkTypeMacro(vtkDiCoDiLeImageReader, vtkDiCoDiLeAlgorithm);
  vtkDiCoDiLeImageReader(const vtkDiCoDiLeImageReader &) = delete;
  void
  operator=(const vtkDiCoDiLeImageReader &) = delete;

  vtkSetStdStringFromCharMacro(FileName);
  vtkSetStdStringFromCharMacro(HDU);
  vtkSetStdStringFromCharMacro(Series);
  vtkSetMacro(AsChannels, bool);

protected:
  vtkDiCoDiLeImageReader();
  ~vtkDiCoDiLeImageReader() override = default;

  void
  Describe(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;
  void
  Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;

private:
  std::string FileName;
  std::string HDU;
  std::string Series;
  bool        AsChannels = false;
};

#endif
