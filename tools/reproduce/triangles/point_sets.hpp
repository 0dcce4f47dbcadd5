#pragma once

#include <array>
#include <numbers>
#include <quince/geometry/triangle.hpp>

// The six point sets of the paper's Sections 4.2 and 4.3.
namespace quince::reproduce::triangles {

enum Set { greedy, grid, van_der_corput, kronecker, poisson_disk, uniform, set_count };

inline constexpr std::array<const char*, set_count> methods{
    "greedy", "grid", "van-der-corput", "kronecker", "poisson-disk", "random"};

inline bool is_random(int set) { return set >= poisson_disk; }

inline Triangle equilateral() { return {{0, 0}, {1, 0}, {0.5, std::numbers::sqrt3 / 2}}; }

/// The mesh ratio of a full grid in it.
inline constexpr double least_ratio = 2 / std::numbers::sqrt3;

inline constexpr Index most_points = 210;

/// The sizes of the full grids, up to most_points.
inline std::vector<Index> triangular_numbers() {
  std::vector<Index> sizes;
  for (Index m = 2; m * (m + 1) / 2 <= most_points; ++m) sizes.push_back(m * (m + 1) / 2);
  return sizes;
}

}  // namespace quince::reproduce::triangles
