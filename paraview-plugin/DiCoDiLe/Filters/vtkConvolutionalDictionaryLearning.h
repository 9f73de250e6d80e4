#ifndef vtkConvolutionalDictionaryLearning_h
#define vtkConvolutionalDictionaryLearning_h

#include "vtkDiCoDiLeSolver.h"

#include <memory>
#include <string>

/** Learns atoms. Gives their mosaic, the dictionary, tables of the costs and of the atoms' use, what coding gives,
 * the mosaic's labels and the gallery. */
class VTKDICODILE_EXPORT vtkConvolutionalDictionaryLearning : public vtkDiCoDiLeSolver
{
public:
  static vtkConvolutionalDictionaryLearning *
  New();
  vtkTypeMacro(vtkConvolutionalDictionaryLearning, vtkDiCoDiLeSolver);
  vtkConvolutionalDictionaryLearning(const vtkConvolutionalDictionaryLearning &) = delete;
  void
  operator=(const vtkConvolutionalDictionaryLearning &) = delete;

  vtkSetVector3Macro(AtomSize, int);
  vtkSetStdStringFromCharMacro(InitialDictionary);

  /** These four keep what was learned. */
  void
  SetColumns(int columns);
  void
  SetGap(int gap);
  void
  SetScaleEachAtom(bool scales);
  void
  SetSaveDictionaryAs(const char * path);

  /** Forgets what was learned. */
  void
  Modified() override;

protected:
  vtkConvolutionalDictionaryLearning();
  ~vtkConvolutionalDictionaryLearning() override;

  void
  Describe(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;
  void
  Execute(vtkInformationVector ** inputs, vtkInformationVector * outputs) override;

private:
  struct State;

  /** The outputs whose size follows the number of atoms. */
  void
  DescribeAtoms(vtkInformationVector ** inputs, vtkInformationVector * outputs, int atoms);

  void
  Learn(vtkInformationVector ** inputs);

  template <typename TValue>
  void
  SetCheaply(TValue & member, const TValue & value);

  int                    AtomSize[3] = { 0, 0, 0 };
  std::string            InitialDictionary;
  std::unique_ptr<State> Kept;
};

#endif
