find_package(doctest 2.4 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(rapidcheck REQUIRED)

add_executable(cetane_tests)
cetane_target(cetane_tests)
cetane_sources(cetane_tests tests/support SEPARATELY)
foreach(folder IN ITEMS framework decompositions molecules apps)
  cetane_sources(cetane_tests tests/${folder})
endforeach()
target_link_libraries(cetane_tests PRIVATE cetane::cetane Boost::headers doctest::doctest fmt::fmt nlohmann_json::nlohmann_json rapidcheck)
target_compile_definitions(cetane_tests PRIVATE CETANE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" CETANE_BINARY_DIR="${PROJECT_BINARY_DIR}"
                                                DOCTEST_CONFIG_SUPER_FAST_ASSERTS DOCTEST_CONFIG_USE_STD_HEADERS)
# The tests' own code takes far longer to optimise than to run.
target_compile_options(cetane_tests PRIVATE -O1)
if(TARGET cetane_program)
  add_dependencies(cetane_tests cetane_program)
endif()

include(doctest OPTIONAL RESULT_VARIABLE has_discovery)
if(NOT has_discovery)
  include(${doctest_DIR}/doctest.cmake)
endif()
doctest_discover_tests(cetane_tests)
