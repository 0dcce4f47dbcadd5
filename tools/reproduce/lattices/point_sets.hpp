#pragma once

#include <quince/designs/design.hpp>

#include "lattices/printed.hpp"

// The five point sets of the paper's Section 4.
namespace quince::reproduce::lattices {

enum Set { korobov, rank1, sobol, halton, uniform, set_count };

inline constexpr std::array<const char*, set_count> names{"korobov", "rank1", "sobol", "halton",
                                                          "random"};

inline bool is_lattice(int set) { return set <= rank1; }

/// How to make one design of a set.
struct Recipe {
  Index n;
  DesignOptions options;
};

/// A set's designs of `fewest` to `most` points: the paper's Korobov parameters, the explicit
/// lattice's own sizes, and otherwise powers of two.
std::vector<Recipe> recipes(int set, Index d, Index fewest, Index most);

}  // namespace quince::reproduce::lattices
