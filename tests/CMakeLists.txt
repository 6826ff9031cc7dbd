find_package(doctest 2.4 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(rapidcheck REQUIRED)

add_executable(cetane_tests)
cetane_target(cetane_tests)
cetane_sources(cetane_tests tests/support)
set_source_files_properties(support/main.cpp support/reference.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set(folders framework decompositions molecules)
if(TARGET cetane_program)
  list(APPEND folders apps)
endif()
if(CETANE_SANITIZE MATCHES "thread")
  set(folders framework) # which has all that threads share
endif()
foreach(folder IN LISTS folders)
  cetane_sources(cetane_tests tests/${folder})
endforeach()
target_link_libraries(cetane_tests PRIVATE cetane::cetane Boost::headers doctest::doctest fmt::fmt nlohmann_json::nlohmann_json rapidcheck
                                           ZLIB::ZLIB)
target_compile_definitions(cetane_tests PRIVATE CETANE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" CETANE_BINARY_DIR="${PROJECT_BINARY_DIR}"
                                                DOCTEST_CONFIG_SUPER_FAST_ASSERTS DOCTEST_CONFIG_USE_STD_HEADERS)
# The tests' own code takes far longer to optimise than to run.
target_compile_options(cetane_tests PRIVATE ${CETANE_LIGHT_OPTIMISATION})
set_source_files_properties(support/reference.cpp PROPERTIES COMPILE_OPTIONS -O1) # it looks at every pair
if(TARGET cetane_program)
  add_dependencies(cetane_tests cetane_program)
endif()

include(doctest OPTIONAL RESULT_VARIABLE has_discovery)
if(NOT has_discovery)
  include(${doctest_DIR}/doctest.cmake)
endif()
doctest_discover_tests(cetane_tests)

add_executable(cetane_validate validation/validate.cpp validation/built_systems.cpp validation/gold.cpp
                               validation/pulling.cpp validation/viscosities.cpp)
cetane_target(cetane_validate)
target_link_libraries(cetane_validate PRIVATE cetane::cetane fmt::fmt)
target_compile_definitions(cetane_validate PRIVATE CETANE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_test(NAME "short versions of the published values" COMMAND cetane_validate --short --threads=1)
set_tests_properties("short versions of the published values" PROPERTIES COST 1000) # the longest starts first

# Debian's Python is the one that sees Debian's packages, whatever comes first on the path.
find_program(CETANE_PYTHON NAMES python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS scripts/test_*.py)
if(TARGET cetane_python)
  add_test(NAME python COMMAND ${CETANE_PYTHON} -B -m pytest -q WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(python PROPERTIES ENVIRONMENT CETANE_BUILD=${PROJECT_BINARY_DIR} TIMEOUT 900)
endif()
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND ${CETANE_PYTHON} -B -W ignore ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT CETANE_BUILD=${PROJECT_BINARY_DIR} TIMEOUT 900)
endforeach()
