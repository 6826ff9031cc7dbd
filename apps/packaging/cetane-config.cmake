# For find_package(cetane), which gives the target cetane::cetane.
include(CMakeFindDependencyMacro)

enable_language(C) # CMake finds HDF5 with the C compiler
find_dependency(fmt)
find_dependency(HDF5 COMPONENTS C)
find_dependency(hwy)
find_dependency(PNG)
find_dependency(TBB)
find_dependency(ZLIB)

include(${CMAKE_CURRENT_LIST_DIR}/cetane-targets.cmake)
