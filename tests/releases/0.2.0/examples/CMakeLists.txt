# Builds by itself against an installed Quince, as a user's project would.
cmake_minimum_required(VERSION 3.25)
project(quince_examples LANGUAGES CXX)
# Eigen's sparse solvers are very slow without optimisation.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
find_package(quince REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE quince::quince)
endforeach()
