# The static library DiCoDiLeCore: all the mathematics, and no ITK.
include("${CMAKE_CURRENT_LIST_DIR}/DiCoDiLeDependencies.cmake")
find_package(Eigen3 CONFIG REQUIRED)

get_filename_component(_root "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)
file(GLOB _sources CONFIGURE_DEPENDS
  "${_root}/src/geometry/*.cxx" "${_root}/src/kernels/*.cxx" "${_root}/src/exchange/*.cxx"
  "${_root}/src/storage/*.cxx" "${_root}/src/coding/*.cxx" "${_root}/src/learning/*.cxx")
if(DiCoDiLe_USE_MPI)
  list(FILTER _sources EXCLUDE REGEX "/LinkWithoutMpi.cxx$")
else()
  list(FILTER _sources EXCLUDE REGEX "/LinkOverMpi.cxx$")
endif()

add_library(DiCoDiLeCore STATIC ${_sources})
set_target_properties(DiCoDiLeCore PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(DiCoDiLeCore PUBLIC cxx_std_17)
target_include_directories(DiCoDiLeCore PUBLIC "$<BUILD_INTERFACE:${_root}/include>" PRIVATE "${_root}/src")
target_include_directories(DiCoDiLeCore SYSTEM PRIVATE "$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>")
target_link_libraries(DiCoDiLeCore PRIVATE hwy::hwy Threads::Threads ZLIB::ZLIB DiCoDiLe::FFTW)
if(DiCoDiLe_USE_MPI)
  target_link_libraries(DiCoDiLeCore PRIVATE MPI::MPI_CXX)
endif()
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # A project that includes this one and names no build type still wants a fast solver.
  target_compile_options(DiCoDiLeCore PRIVATE "$<$<CONFIG:>:-O3;-DNDEBUG>")
endif()
