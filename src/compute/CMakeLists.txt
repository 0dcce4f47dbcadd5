find_package(hwy 1.0 REQUIRED CONFIG GLOBAL)
include(${PROJECT_SOURCE_DIR}/cmake/spectra.cmake)
quince_component(compute LAYERS core LIBRARIES hwy::hwy)
target_include_directories(quince_compute SYSTEM PRIVATE ${spectra_view})

# Highway compiles a file once for each instruction set by including it again.
set_target_properties(quince_compute PROPERTIES UNITY_BUILD OFF)
target_compile_options(quince_compute PRIVATE -O3)
# These add nothing for doubles, and SVE's vectors cannot be held in arrays.
target_compile_definitions(quince_compute PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSE4|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
