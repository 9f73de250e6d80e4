find_package(Eigen3 CONFIG REQUIRED)
get_target_property(eigen_folders Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
target_include_directories(DiCoDiLeCoreTests SYSTEM PRIVATE ${eigen_folders})
target_sources(DiCoDiLeCoreTests PRIVATE DetectionTest.cxx PartsTest.cxx)
