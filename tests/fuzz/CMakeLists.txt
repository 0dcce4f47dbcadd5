# The tests replay the seeds, among which is every input that once found a fault.
target_sources(test_studies PRIVATE targets.cpp replay_test.cpp)
target_compile_definitions(test_studies PRIVATE QUINCE_SEEDS="${CMAKE_CURRENT_SOURCE_DIR}/seeds")

add_library(fuzz_entry OBJECT entry.cpp)

option(QUINCE_BUILD_FUZZERS "Build the libFuzzer targets; it needs Clang" OFF)
if(QUINCE_BUILD_FUZZERS)
  add_executable(fuzz targets.cpp)
  target_link_libraries(fuzz PRIVATE fuzz_entry quince_studies)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
endif()
