# A user's project that takes Quince through FetchContent, and has tests of its own.
cmake_minimum_required(VERSION 3.25)
project(user LANGUAGES CXX)
include(CTest)

include(FetchContent)
FetchContent_Declare(quince GIT_REPOSITORY ${QUINCE_REPOSITORY} GIT_TAG ${QUINCE_COMMIT})
FetchContent_MakeAvailable(quince)

add_executable(surrogate ${quince_SOURCE_DIR}/examples/surrogate.cpp)
target_link_libraries(surrogate PRIVATE quince::quince)
