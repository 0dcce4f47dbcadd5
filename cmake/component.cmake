# quince_component(<name> [LAYERS <component>...] [LIBRARIES <target>...])
#
# Makes the target quince_<name> from every source in the current folder, and adds its objects to
# the shared library. It sees its own headers and those of its LAYERS (and theirs), as
# "<name>/private.hpp" and <quince/<name>/public.hpp>, and no others: an include that points up
# the architecture does not compile.
function(quince_component name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "LAYERS;LIBRARIES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(quince_${name} STATIC ${sources})

  set(view ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${view}/quince)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${view}/${name} SYMBOLIC)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include/quince/${name} ${view}/quince/${name} SYMBOLIC)
  target_include_directories(quince_${name} PUBLIC ${view})

  list(TRANSFORM arg_LAYERS PREPEND quince_)
  target_link_libraries(quince_${name} PUBLIC ${arg_LAYERS} PRIVATE ${arg_LIBRARIES})
  target_sources(quince PRIVATE $<TARGET_OBJECTS:quince_${name}>)
  target_link_libraries(quince PRIVATE $<BUILD_INTERFACE:quince_${name}>)
endfunction()
