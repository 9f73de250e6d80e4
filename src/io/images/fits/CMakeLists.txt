dicodile_import(CFITSIO fitsio.h cfitsio)
dicodile_import(BZIP2 bzlib.h bz2)

add_library(DiCoDiLeFITS STATIC Cards.cxx File.cxx Packing.cxx itkFITSImageIO.cxx itkFITSImageIOFactory.cxx)
add_library(DiCoDiLe::FITS ALIAS DiCoDiLeFITS)
set_target_properties(DiCoDiLeFITS PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(DiCoDiLeFITS PUBLIC cxx_std_17)
target_include_directories(DiCoDiLeFITS
  PUBLIC "$<BUILD_INTERFACE:${DiCoDiLe_SOURCE_DIR}/include>" PRIVATE "${DiCoDiLe_SOURCE_DIR}/src")
target_link_libraries(DiCoDiLeFITS PRIVATE DiCoDiLe::BZIP2 DiCoDiLe::CFITSIO ZLIB::ZLIB)
dicodile_link_itk(DiCoDiLeFITS PUBLIC ITKIOImageBase)
if(COMMAND itk_module_target)
  itk_module_target(DiCoDiLeFITS)
endif()
