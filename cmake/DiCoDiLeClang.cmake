# Debian's ITK refuses every compiler but the GCC that built it. Others read a copy of that check without the error.
find_file(DiCoDiLe_ITK_COMPILER_CHECK itk_compiler_detection.h PATHS ${ITK_INCLUDE_DIRS} NO_DEFAULT_PATH)
if(DiCoDiLe_ITK_COMPILER_CHECK AND CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  file(READ "${DiCoDiLe_ITK_COMPILER_CHECK}" _check)
  string(REGEX REPLACE "# *error Unsupported compiler" "" _check "${_check}")
  file(CONFIGURE OUTPUT compiler/itk_compiler_detection.h CONTENT "#pragma clang system_header\n${_check}" @ONLY)
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:SHELL:-include ${CMAKE_CURRENT_BINARY_DIR}/compiler/itk_compiler_detection.h>")
endif()
