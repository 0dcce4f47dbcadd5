#pragma once

#include <quince/core/types.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace quince::detail {

/// Refuses NaN and infinity in `what` ("the points"), naming the row and column from 1.
void require_finite(const PointsView& values, std::string_view what);

/// Refuses `name` as a `kind` ("kernel"), with the closest of the `known` names and all of them.
[[noreturn]] void refuse_name(std::string_view kind, std::string_view name,
                              const std::vector<std::string>& known);

/// The `name` of every entry of a table.
template <class Entries>
std::vector<std::string> names_in(const Entries& entries) {
  std::vector<std::string> names;
  names.reserve(std::size(entries));
  for (const auto& entry : entries) names.emplace_back(entry.name);
  return names;
}

/// The entry of a table that has this `name`; any other name is refused.
template <class Entries>
const auto& find_named(const Entries& entries, std::string_view kind, std::string_view name) {
  for (const auto& entry : entries) {
    if (entry.name == name) return entry;
  }
  refuse_name(kind, name, names_in(entries));
}

/// x1, x2, ...: the names of columns that have none.
std::vector<std::string> numbered_names(Index count);

}  // namespace quince::detail
