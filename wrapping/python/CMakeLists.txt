# The extension of the package itk_dicodile, which pip builds. It needs no ITK.
cmake_minimum_required(VERSION 3.21)
project(DiCoDiLePython LANGUAGES C CXX)

find_package(hwy CONFIG QUIET)
find_package(Eigen3 CONFIG QUIET)
find_package(ZLIB QUIET)
if(NOT (hwy_FOUND AND Eigen3_FOUND AND ZLIB_FOUND))
  message(FATAL_ERROR "itk-dicodile needs Highway, Eigen and zlib. On Debian or Ubuntu:\n"
    "  sudo apt install libhwy-dev libeigen3-dev zlib1g-dev")
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
option(DiCoDiLe_USE_MPI "Let the solver run on MPI ranks" ${MPI_CXX_FOUND})
include(../../cmake/DiCoDiLeCore.cmake)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
pybind11_add_module(_core NO_EXTRAS Core.cxx)
target_include_directories(_core PRIVATE ../../src)
target_link_libraries(_core PRIVATE DiCoDiLeCore)
install(TARGETS _core DESTINATION itk_dicodile)
