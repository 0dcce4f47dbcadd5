#include <fmt/format.h>

#include <quince/designs/nodes.hpp>

namespace quince {

Table to_table(const NodeSet& set, const std::vector<std::string>& names) {
  Table table(set.points, names);
  Vector flags(set.boundary.size());
  std::ranges::copy(set.boundary, flags.data());
  table.append("boundary", flags);
  for (Index j = 0; j < set.normals.cols(); ++j) {
    const bool is_spatial = set.normals.cols() <= 3;
    table.append(is_spatial ? fmt::format("n{}", "xyz"[j]) : fmt::format("nx{}", j + 1),
                 set.normals.col(j));
  }
  if (!set.group.empty()) table.append("group", set.group);
  return table;
}

}  // namespace quince
