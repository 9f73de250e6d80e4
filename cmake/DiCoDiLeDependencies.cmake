# What the static libraries link. This project reads it, and so does every project that links them.

# Defines DiCoDiLe::<name> for libraries that bring no CMake package of their own.
function(dicodile_import name header)
  if(TARGET DiCoDiLe::${name})
    return()
  endif()
  find_path(DiCoDiLe_${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${ARGN} REQUIRED)
  add_library(DiCoDiLe::${name} INTERFACE IMPORTED)
  target_include_directories(DiCoDiLe::${name} INTERFACE "${DiCoDiLe_${name}_INCLUDE_DIR}")
  foreach(library IN LISTS ARGN)
    find_library(DiCoDiLe_${library}_LIBRARY ${library} REQUIRED)
    target_link_libraries(DiCoDiLe::${name} INTERFACE "${DiCoDiLe_${library}_LIBRARY}")
  endforeach()
endfunction()

find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(hwy CONFIG REQUIRED)
if(DiCoDiLe_USE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
endif()
