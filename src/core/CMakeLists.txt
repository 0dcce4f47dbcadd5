find_package(OpenMP REQUIRED COMPONENTS CXX)
quince_component(core LIBRARIES OpenMP::OpenMP_CXX)
target_link_libraries(quince_core PUBLIC Eigen3::Eigen fmt::fmt)
target_compile_definitions(quince_core PRIVATE QUINCE_VERSION="${PROJECT_VERSION}")
