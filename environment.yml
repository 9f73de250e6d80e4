# All that the build and its tests need, with current ITK and without root. docs/building.md says how to use it.
name: itk-dicodile
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake
  - ninja
  - libitk-devel 5.4.*
  - openmpi
  - libhwy
  - eigen
  - zlib
  - bzip2
  - cfitsio
  - wcslib
  - libsndfile
  - libtiff
  - expat
  - cli11
  - nlohmann_json
  # Only the tests need these.
  - gtest
  - gmock
  - python 3.12.*
  - astropy-base
  - h5py
  - mrcfile
  - nibabel
  - numpy
  - pillow
  - procps-ng
  - pydicom 2.*
  - scipy
  - tifffile
