find_package(CLI11 REQUIRED)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS quince/*.cpp)
add_executable(quince_tool ${sources})
set_target_properties(quince_tool PROPERTIES OUTPUT_NAME quince)
target_include_directories(quince_tool PRIVATE quince)
target_link_libraries(quince_tool PRIVATE quince::quince CLI11::CLI11 fmt::fmt)
# The tool only parses and prints, so a quick build is worth more than optimised code.
target_compile_options(quince_tool PRIVATE -O1)
