add_custom_target(fuzzers)

# Each target, and the component that holds its parser.
foreach(pair table:io expression:io polygon:io mesh:io domain:geometry kernel:kernels model:models
             study:studies)
  string(REPLACE ":" ";" pair ${pair})
  list(GET pair 0 name)
  list(GET pair 1 component)
  add_executable(fuzz_${name} ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE quince_${component})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${name})
endforeach()
