#pragma once

#include <quince/models/options.hpp>

namespace quince::detail {

/// The inverses of parse_objective and parse_solver.
std::string name_of(Objective objective);
std::string name_of(Solver solver);

}  // namespace quince::detail
