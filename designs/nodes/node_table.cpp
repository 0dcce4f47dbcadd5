#include <fmt/format.h>

#include <quince/designs/nodes.hpp>

namespace quince {

Table to_table(const NodeSet& set, const std::vector<std::string>& names) {
  Table table(set.points, names);
  Vector flags(set.boundary.size());
  std::ranges::copy(set.boundary, flags.data());
  table.append("boundary", flags);
  const Index d = set.normals.cols();
  // nx belongs to the coordinate x wherever that stands, if the others are y and z.
  std::vector<Index> axes;
  for (Index j = 0; j < std::min<Index>(d, 3); ++j) {
    if (const auto axis = table.find(std::string(1, "xyz"[j]))) axes.push_back(*axis);
  }
  for (Index j = 0; j < d; ++j) {
    table.append(d <= 3 ? fmt::format("n{}", "xyz"[j]) : fmt::format("nx{}", j + 1),
                 set.normals.col(std::ssize(axes) == d ? axes[j] : j));
  }
  if (!set.group.empty()) table.append("group", set.group);
  return table;
}

}  // namespace quince
