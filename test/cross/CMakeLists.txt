# The core and its tests alone, for a processor that has no ITK here.
cmake_minimum_required(VERSION 3.21)
project(DiCoDiLeCross LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_GTEST_DISCOVER_TESTS_DISCOVERY_MODE PRE_TEST)
set(DiCoDiLe_SOURCE_DIR "${CMAKE_CURRENT_SOURCE_DIR}/../..")
set(DiCoDiLe_USE_MPI OFF)
# GCC notes where its own calling convention changed long ago.
add_compile_options(-Wall -Wextra -Wno-psabi)
include(../../cmake/DiCoDiLeCore.cmake)
find_package(GTest CONFIG REQUIRED)
include(GoogleTest)
add_subdirectory(../core core)
