# ITK 5.2 has CastXML parse as C++11, and later ones as C++14, whatever the project's standard. Its Clang does not
# know GCC's sized deallocation.
foreach(standard 11 14)
  foreach(kind EXTENSION STANDARD)
    set(CMAKE_CXX${standard}_${kind}_COMPILE_OPTION "${CMAKE_CXX17_${kind}_COMPILE_OPTION} -fno-sized-deallocation")
  endforeach()
endforeach()

itk_wrap_module(DiCoDiLe)
include(DiCoDiLeTypes.cmake)

set(WRAPPER_SUBMODULE_ORDER itkDiCoDiLeImages itkDiCoDiLeSuperclasses itkConvolutionalFilterBase
  itkConvolutionalCodingFilterBase itkConvolutionalPanelFilterBase)
file(READ DiCoDiLe.i dicodile_swig_macros)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS DiCoDiLe.i)
itk_auto_load_submodules()
itk_end_wrap_module()

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" AND TARGET DiCoDiLePython)
  # This code is generated, and only passes calls on.
  target_compile_options(DiCoDiLePython PRIVATE -w -O1)
endif()
