# libFuzzer needs Clang and its own flags, so this is a project of its own. tools/fuzz runs it.
cmake_minimum_required(VERSION 3.21)
project(DiCoDiLeFuzzers LANGUAGES C CXX)

add_compile_options(-O1 -g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)
include(../../cmake/DiCoDiLeCore.cmake)

find_package(ITK REQUIRED COMPONENTS ITKIOImageBase ITKExpat ITKGDCM ITKNIFTI)
find_package(TIFF REQUIRED)
dicodile_import(BZIP2 bzlib.h bz2)
include(../../cmake/DiCoDiLeClang.cmake)

include_directories(../../src)
link_libraries(DiCoDiLeCore)
set(io ../../src/io)
set(text Cells Numbers SignalDialect SignalTable Spreadsheet TableFile)
list(TRANSFORM text REPLACE ".+" "${io}/tables/\\0.cxx")
add_executable(AtomSize AtomSizeFuzzer.cxx ../../src/cli/AtomSize.cxx)
add_executable(Checkpoint CheckpointFuzzer.cxx)
add_executable(Header HeaderFuzzer.cxx)
add_executable(Table TableFuzzer.cxx ${text})

file(GLOB_RECURSE formats ${io}/images/formats/*.cxx)
list(FILTER formats EXCLUDE REGEX "/(Minc|Wav).cxx$")
add_executable(Formats FormatsFuzzer.cxx ${formats} ${io}/images/ImageLayout.cxx ${io}/images/fits/Packing.cxx ${text})
target_include_directories(Formats SYSTEM PRIVATE ${ITK_INCLUDE_DIRS})
target_link_libraries(Formats ${ITK_LIBRARIES} TIFF::TIFF ZLIB::ZLIB DiCoDiLe::BZIP2)
