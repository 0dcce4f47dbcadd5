# Each file of templates/, like model.c.in, becomes a string, like model_c, in a generated header.
file(GLOB templates CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/templates/*.in)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${templates})
set(strings "")
foreach(template ${templates})
  get_filename_component(name ${template} NAME_WLE)
  string(MAKE_C_IDENTIFIER ${name} name)
  file(READ ${template} text)
  string(APPEND strings "inline constexpr const char* ${name} = R\"template(${text})template\";\n")
endforeach()
file(CONFIGURE OUTPUT generated/export_templates.hpp @ONLY
     CONTENT "#pragma once\nnamespace quince::templates {\n@strings@}\n")
target_include_directories(quince_studies PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
