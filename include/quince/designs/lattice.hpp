#pragma once

#include <cstdint>
#include <quince/core/export.hpp>
#include <quince/core/types.hpp>
#include <vector>

namespace quince {

/// The geometry of the lattice Λ = Z·z/n + Z^d. See docs/methods/lattices.md.
struct LatticeFigures {
  double shortest_vector = 0;       ///< λ₁, twice the separation radius of Λ.
  double dual_shortest_vector = 0;  ///< λ₁⊥.
  double spectral_test = 0;  ///< 1/λ₁⊥: the widest gap between planes that hold all points.
  double isotropic_discrepancy_bound = 0;  ///< d·4^(d+1)/λ₁⊥.
  double lattice_mesh_ratio_bound = 0;     ///< d√d/(λ₁·λ₁⊥), for Λ in all of space.
  double mesh_ratio_bound = 0;             ///< The same for its points in the unit cube.
};

/// The figures of any rank-1 lattice of n distinct points in at most 30 dimensions, from exact
/// shortest vectors.
QUINCE_API LatticeFigures lattice_figures(Index n, const std::vector<std::int64_t>& generator);

}  // namespace quince
