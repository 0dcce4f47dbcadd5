find_package(Threads REQUIRED GLOBAL)
find_package(tomlplusplus REQUIRED GLOBAL)
# Debian 12's RE2 has no CMake package. Later releases have one, which also brings Abseil.
find_package(re2 QUIET CONFIG GLOBAL)
if(NOT re2_FOUND)
  find_path(QUINCE_RE2_INCLUDE_DIR re2/re2.h REQUIRED)
  find_library(QUINCE_RE2_LIBRARY re2 REQUIRED)
  add_library(re2::re2 UNKNOWN IMPORTED GLOBAL)
  set_target_properties(re2::re2 PROPERTIES IMPORTED_LOCATION ${QUINCE_RE2_LIBRARY}
                                            INTERFACE_INCLUDE_DIRECTORIES ${QUINCE_RE2_INCLUDE_DIR})
endif()
quince_component(studies LAYERS designs models
                 LIBRARIES re2::re2 tomlplusplus::tomlplusplus Threads::Threads)
include(export/templates.cmake OPTIONAL)
