#pragma once

#include <quince/core/team.hpp>

namespace quince::tool {

/// What the command needs of MPI. It is a module of its own, so that the command starts without
/// loading MPI, and runs where there is none.
struct MpiModule {
  Team (*start)();
  void (*stop)();
};

/// The name under which the module exports its MpiModule.
constexpr const char* mpi_module_symbol = "quince_mpi_module";

}  // namespace quince::tool
