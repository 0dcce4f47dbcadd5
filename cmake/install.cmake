include(CMakePackageConfigHelpers)

# The command finds the library relative to itself, so that any prefix works and can be moved.
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(quince_tool PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/quince)
install(TARGETS quince EXPORT quince-targets)
install(TARGETS quince_tool)
install(DIRECTORY include/quince TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(EXPORT quince-targets NAMESPACE quince:: DESTINATION ${package_dir})
write_basic_package_version_file(quince-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/quince-config.cmake ${PROJECT_BINARY_DIR}/quince-config-version.cmake
        DESTINATION ${package_dir})
