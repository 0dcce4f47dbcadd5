#include <fmt/format.h>

#include <cmath>
#include <quince/core/error.hpp>
#include <quince/designs/lattice.hpp>

#include "designs/lattice/shortest_vector.hpp"

namespace quince {

LatticeFigures lattice_figures(Index n, const std::vector<std::int64_t>& generator) {
  const auto d = static_cast<double>(generator.size());
  if (d < 1 || d > detail::max_exact_lattice_dimension) {
    throw Error(fmt::format("Shortest vectors cannot be found in {} dimensions", d),
                fmt::format("Use 1 to {}", detail::max_exact_lattice_dimension));
  }
  const detail::Generator z = detail::reduced_generator(n, generator);
  const auto length = [](detail::IntegerBasis basis) {
    return std::sqrt(static_cast<double>(detail::shortest_squared(std::move(basis))));
  };
  const double primal = length(detail::primal_basis(n, z)) / static_cast<double>(n);
  const double dual = length(detail::dual_basis(n, z));
  const double bound = d * std::sqrt(d) / (primal * dual);
  // The covering radius of the lattice is at most d / (2 λ₁⊥), and under 1/2 it costs less.
  const double boundary_factor = d < dual ? 1 + std::sqrt(d) : 2 * std::sqrt(d);
  return {.shortest_vector = primal,
          .dual_shortest_vector = dual,
          .spectral_test = 1 / dual,
          .isotropic_discrepancy_bound = std::ldexp(d / dual, 2 * (static_cast<int>(d) + 1)),
          .lattice_mesh_ratio_bound = bound,
          .mesh_ratio_bound = boundary_factor * bound};
}

}  // namespace quince
