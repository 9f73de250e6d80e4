# Two Debian packages, so that the program does not bring ITK's headers along.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_NAME itk-dicodile)
set(CPACK_PACKAGE_CONTACT "The ITKDiCoDiLe developers" CACHE STRING "The Debian packages' maintainer")
set(CPACK_PACKAGE_DESCRIPTION "Finds the patterns that recur in signals, images and volumes, and says where each occurs.")
set(CPACK_COMPONENTS_ALL program libraries)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME itk-dicodile)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_LIBRARIES_PACKAGE_NAME itk-dicodile-dev)
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_SECTION libdevel)
math(EXPR _next "${ITK_VERSION_MINOR} + 1")
set(_itk libinsighttoolkit${ITK_VERSION_MAJOR}-dev)
string(JOIN ", " CPACK_DEBIAN_LIBRARIES_PACKAGE_DEPENDS
  "${_itk} (>= ${ITK_VERSION_MAJOR}.${ITK_VERSION_MINOR})" "${_itk} (<< ${ITK_VERSION_MAJOR}.${_next})"
  itk-dicodile libhwy-dev libcfitsio-dev zlib1g-dev libbz2-dev
  # ITK's CMake package looks for these, and its Debian package does not depend on them.
  libpng-dev libjpeg-dev libtiff-dev libexpat1-dev libeigen3-dev)

if(DiCoDiLe_USE_MPI)
  set(CPACK_DEBIAN_PROGRAM_PACKAGE_RECOMMENDS openmpi-bin)
  string(APPEND CPACK_DEBIAN_LIBRARIES_PACKAGE_DEPENDS ", libopenmpi-dev")
endif()
include(CPack)
