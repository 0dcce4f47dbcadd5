include(CMakePackageConfigHelpers)
include(${CMAKE_CURRENT_LIST_DIR}/notices.cmake)

quince_relocatable(quince)
install(TARGETS quince EXPORT quince-targets)
if(QUINCE_BUILD_TOOLS)
  quince_relocatable(quince_tool)
  install(TARGETS quince_tool)
endif()

# A wheel is for running Quince, and not for building on it.
if(SKBUILD)
  quince_install_notices(${SKBUILD_METADATA_DIR}/licenses pybind11-dev)
  return()
endif()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/quince)
install(DIRECTORY include/quince TYPE INCLUDE)
set(doc_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/quince)
install(FILES LICENSE NOTICE DESTINATION ${doc_dir})
quince_install_notices(${doc_dir})
install(EXPORT quince-targets NAMESPACE quince:: DESTINATION ${package_dir})
write_basic_package_version_file(quince-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/quince-config.cmake ${PROJECT_BINARY_DIR}/quince-config-version.cmake
        DESTINATION ${package_dir})
