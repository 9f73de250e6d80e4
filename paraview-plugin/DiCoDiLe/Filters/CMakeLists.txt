vtk_module_add_module(DiCoDiLe::ParaViewFilters
  FORCE_STATIC
  CLASSES
    vtkAtomMosaic vtkConvolutionalDetection vtkConvolutionalDictionaryLearning vtkConvolutionalRestoration
    vtkConvolutionalSparseCoding vtkDiCoDiLeAlgorithm
    vtkDiCoDiLeDictionaryReader vtkDiCoDiLeImageReader vtkDiCoDiLeSolver vtkSMAtomMosaicHelper
  PRIVATE_CLASSES Dictionaries Field Fit MosaicLayout Pieces)
vtk_module_link(DiCoDiLe::ParaViewFilters PRIVATE "$<BUILD_INTERFACE:DiCoDiLeIO>")
