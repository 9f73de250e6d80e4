# libFuzzer needs Clang, which Debian's ITK refuses, so this is a project of its own. tools/fuzz runs it.
cmake_minimum_required(VERSION 3.21)
project(DiCoDiLeFuzzers LANGUAGES C CXX)

add_compile_options(-O1 -g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)
include(../../cmake/DiCoDiLeCore.cmake)
dicodile_import(CSV csv.h csv)

include_directories(../../src)
link_libraries(DiCoDiLeCore)
add_executable(AtomSize AtomSizeFuzzer.cxx ../../src/cli/AtomSize.cxx)
add_executable(Checkpoint CheckpointFuzzer.cxx)
add_executable(Table TableFuzzer.cxx ../../src/io/tables/Spreadsheet.cxx)
target_link_libraries(Table DiCoDiLe::CSV)
