# The code with which a project that uses the static libraries finds what they link.
file(READ "${CMAKE_CURRENT_LIST_DIR}/DiCoDiLeDependencies.cmake" _dependencies)
set(DiCoDiLe_EXPORT_CODE_INSTALL
  "set(DiCoDiLe_USE_MPI ${DiCoDiLe_USE_MPI})\n${_dependencies}dicodile_import(CFITSIO fitsio.h cfitsio)
dicodile_import(BZIP2 bzlib.h bz2)\n")
set(DiCoDiLe_EXPORT_CODE_BUILD "${DiCoDiLe_EXPORT_CODE_INSTALL}")
