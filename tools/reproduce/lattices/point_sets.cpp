#include "lattices/point_sets.hpp"

#include <quince/geometry/box.hpp>

namespace quince::reproduce::lattices {

std::vector<Recipe> recipes(int set, Index d, Index fewest, Index most) {
  std::vector<Recipe> found;
  const auto add = [&](Index n, const DesignOptions& options) {
    if (n >= fewest && n <= most) found.push_back({n, options});
  };
  const DesignOptions plain{.method = names[set]};
  if (set == korobov) {
    for (const PrintedParameters& printed : printed_parameters) {
      for (Index row = 0; printed.d == d && row < table_length; ++row) {
        add(korobov_sizes[row], {.method = "rank1", .generator = printed.generator(row)});
      }
    }
  } else if (set == rank1) {
    for (const Index n : design_sizes(Box::cube(d), table_length, plain)) add(n, plain);
  } else {
    for (Index row = 0; row < table_length; ++row) add(Index{4} << row, plain);
  }
  return found;
}

}  // namespace quince::reproduce::lattices
