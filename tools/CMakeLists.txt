find_package(CLI11 REQUIRED)

# How both programs print, and how they end on a signal.
file(GLOB shared_sources quince/console.cpp quince/signals.cpp)
add_library(quince_console OBJECT ${shared_sources})
target_include_directories(quince_console PUBLIC quince)
target_link_libraries(quince_console PUBLIC quince::quince fmt::fmt Threads::Threads)
# The programs leave the work to the library, so a quick build is worth more than optimised code.
target_compile_options(quince_console PUBLIC -O1)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS quince/*.cpp)
list(REMOVE_ITEM sources ${shared_sources})
add_executable(quince_tool ${sources})
set_target_properties(quince_tool PROPERTIES OUTPUT_NAME quince)
target_link_libraries(quince_tool PRIVATE quince_console CLI11::CLI11 ${CMAKE_DL_LIBS})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS reproduce/*.cpp)
add_executable(quince_reproduce ${sources})
target_include_directories(quince_reproduce PRIVATE reproduce)
target_link_libraries(quince_reproduce PRIVATE quince_console)
set_target_properties(quince_reproduce PROPERTIES OUTPUT_NAME quince-reproduce)
quince_relocatable(quince_reproduce)
install(TARGETS quince_reproduce)

# The command loads this module only when it is started on several ranks.
option(QUINCE_WITH_MPI "Spread compare, predict and runs over MPI ranks, if MPI is found" ON)
if(QUINCE_WITH_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(QUINCE_WITH_MPI AND MPI_C_FOUND)
  add_library(quince_mpi MODULE mpi/module.cpp)
  target_include_directories(quince_mpi PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_compile_definitions(quince_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(quince_mpi PRIVATE MPI::MPI_C)
  quince_relocatable(quince_mpi)
  add_dependencies(quince_tool quince_mpi)
  install(TARGETS quince_mpi LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()
