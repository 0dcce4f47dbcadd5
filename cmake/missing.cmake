# Names all the missing libraries at once, for pip's users, who do not run tools/setup.
file(STRINGS ${PROJECT_SOURCE_DIR}/tools/packages.txt needs REGEX "^run ")
set(debian "")
set(conda "")
foreach(need ${needs})
  separate_arguments(need)
  list(POP_FRONT need task package header forge)
  if(NOT header MATCHES "[./]" OR forge STREQUAL "-")
    continue()
  endif()
  unset(folder)
  find_path(folder ${header} NO_CACHE)
  if(NOT folder)
    string(APPEND debian " ${package}")
    string(APPEND conda " ${forge}")
  endif()
endforeach()
if(debian)
  message(FATAL_ERROR "Quince needs libraries that are missing here. Install them, and try again:\n"
                      "  apt install${debian}\n"
                      "or, in a conda environment:\n"
                      "  conda install -c conda-forge${conda}\n")
endif()
