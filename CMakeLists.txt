cmake_minimum_required(VERSION 3.25)
project(quince VERSION 0.3.0 LANGUAGES C CXX
        DESCRIPTION "Quasi-uniform designs, kernel interpolation and Gaussian processes")

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()
option(QUINCE_BUILD_TOOLS "Build the command" ${PROJECT_IS_TOP_LEVEL})
# The tests include the module's, unless it needs a sanitizer's runtime, which Python lacks.
set(python_is_tested OFF)
if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  set(python_is_tested ON)
endif()
option(QUINCE_BUILD_PYTHON "Build the Python module" ${python_is_tested})
option(QUINCE_BUILD_BENCHMARKS "Build the benchmark programs" OFF)
option(QUINCE_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)

include(GNUInstallDirs)
include(cmake/settings.cmake)
include(cmake/component.cmake)

if(SKBUILD)
  include(cmake/missing.cmake)
endif()
# Asked for 3.4, CMake would pass over Eigen 5, and take another than Ceres has.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Quince needs Eigen 3.4 or later, and found ${Eigen3_VERSION}.")
endif()
find_package(fmt REQUIRED)
# GCC 13 sees an overflow that is not there, in the big integers of fmt 9.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13
   AND fmt_VERSION VERSION_LESS 10)
  add_compile_options(-Wno-array-bounds -Wno-stringop-overflow)
endif()

add_library(quince SHARED)
add_library(quince::quince ALIAS quince)
target_compile_features(quince PUBLIC cxx_std_20)
target_include_directories(quince PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(quince PUBLIC Eigen3::Eigen)
set_target_properties(quince PROPERTIES LINKER_LANGUAGE CXX)
# Options structs grow, so a minor release needs a recompile. A wheel cannot hold the links between
# a library's versioned names.
if(NOT SKBUILD)
  set_target_properties(quince PROPERTIES VERSION ${PROJECT_VERSION}
                        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()

if(LINUX)
  # Ceres may be a static library, whose symbols (and its copies of Eigen's) must stay hidden too.
  target_link_options(quince PRIVATE LINKER:--exclude-libs,ALL)
endif()

add_subdirectory(src/core)
add_subdirectory(src/compute)
add_subdirectory(src/minimize)
add_subdirectory(src/io)
add_subdirectory(src/geometry)
add_subdirectory(src/kernels)
add_subdirectory(src/summation)
add_subdirectory(src/stencils)
add_subdirectory(models)
add_subdirectory(designs)
add_subdirectory(studies)
add_subdirectory(bindings/c c)
if(QUINCE_BUILD_TOOLS)
  add_subdirectory(tools)
endif()
if(QUINCE_BUILD_PYTHON)
  add_subdirectory(bindings/python python)
endif()
include(cmake/install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/debian.cmake)
endif()

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING AND QUINCE_BUILD_TOOLS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(QUINCE_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
