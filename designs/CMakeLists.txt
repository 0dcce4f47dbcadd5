find_package(Boost 1.71 REQUIRED CONFIG GLOBAL)
quince_component(designs LAYERS kernels geometry LIBRARIES Boost::headers)
# An old Boost does not know that libc++ has dropped std::unary_function.
if(CMAKE_CXX_COMPILER_ID MATCHES Clang AND Boost_VERSION VERSION_LESS 1.81)
  target_compile_definitions(quince_designs PRIVATE BOOST_NO_CXX98_FUNCTION_BASE=)
endif()
