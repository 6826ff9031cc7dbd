# Leaves the package in python/ of the build folder, ready to be imported or packed.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED CONFIG)

pybind11_add_module(cetane_python MODULE NO_EXTRAS)
cetane_target(cetane_python)
cetane_sources(cetane_python apps/python/bindings)
cetane_sources(cetane_python apps/python/session)
target_link_libraries(cetane_python PRIVATE cetane_commands)
target_compile_options(cetane_python PRIVATE $<$<CONFIG:Release>:${CETANE_LIGHT_OPTIMISATION}>)
# Another module in the process may hold another Cetane.
target_link_options(cetane_python PRIVATE LINKER:--exclude-libs,ALL)
set(package ${PROJECT_BINARY_DIR}/python/cetane)
set_target_properties(cetane_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB stale ${package}/*.py ${package}/*.pyi)
file(REMOVE ${stale} ${package}/py.typed)
file(MAKE_DIRECTORY ${package})
file(GLOB parts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/cetane cetane/*.py cetane/*.pyi cetane/py.typed)
foreach(part IN LISTS parts)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/cetane/${part} ${package}/${part} SYMBOLIC)
endforeach()
