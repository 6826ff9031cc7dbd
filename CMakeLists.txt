cmake_minimum_required(VERSION 3.22)
project(cetane VERSION 0.1.0 DESCRIPTION "Molecular dynamics of chain molecules on substrates" LANGUAGES C CXX)

option(CETANE_BUILD_PROGRAM "Build the cetane program" ON)
option(CETANE_BUILD_TESTS "Build the tests and the example apps" ${PROJECT_IS_TOP_LEVEL})
option(CETANE_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(CETANE_UNITY "Compile each folder as one file, which halves the time of a clean build" ON)
set(CETANE_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(GNUInstallDirs)

find_package(Boost 1.74 REQUIRED CONFIG)
find_package(fmt 8 REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(TBB 2021 REQUIRED)
find_package(ZLIB REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

if(CETANE_SANITIZE)
  add_compile_options(-fsanitize=${CETANE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${CETANE_SANITIZE})
endif()

# What every target of ours is compiled with.
function(cetane_target target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${CETANE_WARNINGS_AS_ERRORS}>:-Werror>
                                           # g++ 12 raises these falsely inside fmt and the standard library.
                                           $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow -Wno-restrict -Wno-maybe-uninitialized>)
endfunction()

# The sources of one folder are compiled together, which parses the heavy headers once.
function(cetane_sources target folder)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  string(MAKE_C_IDENTIFIER ${folder} group)
  if(NOT "SEPARATELY" IN_LIST ARGN)
    set_source_files_properties(${sources} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${CETANE_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# Builds text files into a target, as `std::map<std::string_view, std::string_view> FUNCTION()`, by file name.
function(cetane_embed target function)
  set(entries "")
  foreach(file IN LISTS ARGN)
    file(READ ${file} text)
    cmake_path(GET file FILENAME name)
    string(APPEND entries "{\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  set(source ${PROJECT_BINARY_DIR}/embedded/${function}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT "#include <map>\n#include <string_view>\nnamespace cetane::embedded {\n\
std::map<std::string_view, std::string_view> @function@() { return {\n@entries@}; }\n}\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  target_sources(${target} PRIVATE ${source})
endfunction()

add_library(cetane STATIC)
add_library(cetane::cetane ALIAS cetane)
cetane_target(cetane)
foreach(concern IN ITEMS domains dynamics engine files forces geometry observers scheduling search support system)
  cetane_sources(cetane framework/${concern})
endforeach()
cetane_sources(cetane framework/kernels SEPARATELY) # each includes itself once a SIMD target
cetane_sources(cetane decompositions)
cetane_sources(cetane molecules/building)
cetane_sources(cetane molecules/analyses)
file(GLOB tables CONFIGURE_DEPENDS data/force-fields/*.txt)
cetane_embed(cetane force_field_tables ${tables})
if(CETANE_SANITIZE MATCHES "thread")
  # ThreadSanitizer cannot see the hand-offs inside oneTBB's library, so the same schedulers run on plain threads.
  set_source_files_properties(framework/scheduling/workers_tbb.cpp PROPERTIES HEADER_FILE_ONLY ON)
  target_sources(cetane PRIVATE tests/support/thread_sanitizer/workers_on_threads.cpp)
endif()
foreach(layer IN ITEMS framework molecules decompositions)
  target_include_directories(cetane PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/${layer}/include>)
endforeach()
target_compile_features(cetane PUBLIC cxx_std_20)
# Results are the same bit for bit only if the compiler fuses nothing by itself, in users' potentials too.
target_compile_options(cetane PUBLIC -ffp-contract=off PRIVATE -fno-math-errno)
target_include_directories(cetane SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(cetane PRIVATE Boost::headers fmt::fmt hwy::hwy TBB::tbb ZLIB::ZLIB)
set_target_properties(cetane PROPERTIES POSITION_INDEPENDENT_CODE ON)

if(CETANE_BUILD_PROGRAM)
  add_subdirectory(apps)
endif()
if(CETANE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
